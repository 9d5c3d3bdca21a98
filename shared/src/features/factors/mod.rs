//! Adding and removing passkeys, authenticator apps and recovery codes.

mod manage;
pub mod passkey;
pub mod recovery;
pub mod totp;

pub use manage::{describe_removal, list, remove, reset};
