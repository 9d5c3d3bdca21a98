//! Who is calling: starting, refreshing and ending a session, and finding the caller behind a request.

mod access_token;
mod caller;
mod cookies;
mod lockout;
mod manage;
mod newcomer;
mod outside;
mod presented;
mod refresh;
mod request;
mod roster;
mod session;
mod sign_in;

pub use caller::Caller;
pub(crate) use caller::lacks;
pub use manage::{logout, logout_all, revoke, sessions};
pub use refresh::refresh;
pub(crate) use request::{authenticate, authenticate_reader};
#[cfg(feature = "operator")]
pub(crate) use roster::Roster;
pub(crate) use session::{MAX_REAUTH_FAILURES, Marks};
pub use session::{Tokens, Transport};
pub use sign_in::sign_in;
#[cfg(feature = "operator")]
pub(crate) use sign_in::start_session;
