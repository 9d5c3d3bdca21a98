//! Re-authentication: which methods an account has, checking one, and the token that it earns.

#[path = "code.rs"]
mod code;
#[path = "evidence.rs"]
mod credential;
#[path = "guess.rs"]
mod guess;
#[path = "../model/intent.rs"]
mod intent;
#[path = "methods.rs"]
mod method;
#[path = "pending.rs"]
mod pending;
#[path = "request.rs"]
mod request;
#[path = "token.rs"]
mod token;
#[path = "verify.rs"]
mod verify;

pub(crate) use code::{MailedCode, count_mailing};
pub(crate) use guess::Try;
pub(crate) use intent::Binding;
pub use intent::Intent;
pub use method::{Method, detect};
pub(crate) use pending::{Pending, Subject};
pub use request::request;
pub(crate) use token::{Demand, Presented, Refusal, Token};
pub use verify::{Issued, verify};

/// The two families of routes differ in who may call them, and in nothing else.
#[derive(Clone, Copy)]
pub enum Audience {
    Admins,
    Everyone,
}

impl Audience {
    fn admit(self, caller: &crate::session::Caller) -> crate::Result<()> {
        match self {
            Self::Admins => caller.require_admin(),
            Self::Everyone => Ok(()),
        }
    }
}
