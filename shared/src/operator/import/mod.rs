//! Creating accounts in bulk, for `countersign import`.

mod authenticator;
mod batch;
mod password_hash;

pub use authenticator::AuthenticatorSecret;
pub use batch::{BATCH, Import, Newcomer, Outcome};
pub use password_hash::imported_hash;
