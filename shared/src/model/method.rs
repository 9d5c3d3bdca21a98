//! The ways in which a person can prove who they are.

use serde::{Deserialize, Serialize};

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Passkey,
    Totp,
    RecoveryCode,
    Password,
    EmailCode,
    /// Typing one's own address. It stops slips, not someone who holds the session.
    EmailConfirmation,
}
