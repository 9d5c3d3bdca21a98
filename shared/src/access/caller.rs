//! Someone who has been found to be signed in.

use super::session::Session;
use crate::base::{Code, Error, Result, Timestamp};
use crate::model::{Account, Policy};
use crate::store::Write;

/// A signed-in person. Only `authenticate` makes one.
pub struct Caller {
    pub account: Account,
    pub(crate) session: Session,
    pub(super) standing: Standing,
}

pub(super) enum Standing {
    Full,
    Impersonated,
    /// Known to the provider, but without an account yet, in a function that may not make one.
    Newcomer,
}

impl Caller {
    pub fn require(&self, policy: &Policy, permission: &str) -> Result<()> {
        match policy.allows(self.account.role.as_str(), permission) {
            true => Ok(()),
            false => Err(lacks(permission)),
        }
    }

    pub fn require_admin(&self, policy: &Policy) -> Result<()> {
        match policy.is_admin(&self.account.role) {
            true => Ok(()),
            false => Err(Error::forbidden("Admin role required.")),
        }
    }

    /// Whoever is impersonating an account cannot prove that they are its owner.
    pub(crate) fn require_in_person(&self) -> Result<()> {
        match self.standing {
            Standing::Impersonated => Err(Error::forbidden("An impersonated session cannot re-authenticate.")),
            Standing::Full | Standing::Newcomer => Ok(()),
        }
    }

    pub(crate) fn is_newcomer(&self) -> bool {
        matches!(self.standing, Standing::Newcomer)
    }

    /// Holds only while account and session stand as they did when the caller's permission was judged.
    pub(crate) fn standing(&self, now: Timestamp) -> [Write; 2] {
        [self.account.sessions_stand(), self.session.still_live(now)]
    }
}

pub(crate) fn lacks(permission: &str) -> Error {
    Error::forbidden(format!("Your role lacks the permission {permission}.")).with("permission", permission.into())
}

pub(super) fn expired() -> Error {
    Error::new(Code::TokenExpired, "The access token has expired. Refresh it.")
}

pub(super) fn ended() -> Error {
    Error::new(Code::Unauthorized, "Your session has ended. Sign in again.")
}
