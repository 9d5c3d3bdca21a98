//! Who may call a route of re-authentication.

use crate::access::Caller;
use crate::base::Result;
use crate::model::Policy;

/// The two families of routes differ in who may call them, and in nothing else.
#[derive(Clone, Copy)]
pub enum Audience {
    Admins,
    Everyone,
}

impl Audience {
    pub(super) fn admit(self, caller: &Caller, policy: &Policy) -> Result<()> {
        match self {
            Self::Admins => caller.require_admin(policy),
            Self::Everyone => Ok(()),
        }
    }
}
