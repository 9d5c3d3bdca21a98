//! Creating accounts in bulk, for `countersign import`.

mod authenticator;
mod batch;
mod password_hash;
mod pbkdf2;

pub use authenticator::AuthenticatorSecret;
pub use batch::{BATCH, Import, Newcomer, Outcome};
pub use password_hash::{Unusable, imported_hash};
