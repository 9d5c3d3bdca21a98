//! Who may call a route of re-authentication.

use crate::access::Caller;
use crate::base::Result;

/// The two families of routes differ in who may call them, and in nothing else.
#[derive(Clone, Copy)]
pub enum Audience {
    Admins,
    Everyone,
}

impl Audience {
    pub(super) fn admit(self, caller: &Caller) -> Result<()> {
        match self {
            Self::Admins => caller.require_admin(),
            Self::Everyone => Ok(()),
        }
    }
}
