//! Who is calling: starting, refreshing and ending a session, and finding the caller behind a request.

mod access_token;
mod app;
mod bearer;
mod caller;
mod cookies;
pub mod handoff;
mod lockout;
mod manage;
mod newcomer;
mod opening;
mod outside;
mod pass;
mod presented;
mod provider_session;
mod refresh;
mod request;
mod roster;
mod session;

pub(crate) use app::{authenticate_key, brings_key};
pub use caller::Caller;
pub(crate) use caller::lacks;
#[cfg(feature = "operator")]
pub(crate) use lockout::client_counter;
pub(crate) use lockout::{Lock, Lockout, Strikes, lock_of};
pub(crate) use manage::sessions_of;
pub use manage::{logout, logout_all, revoke, sessions};
#[cfg(feature = "operator")]
pub(crate) use newcomer::newcomer;
pub(crate) use newcomer::replace_placeholder;
pub(crate) use opening::{require_active, require_no_foreign_origin, start_session};
#[cfg(feature = "operator")]
pub(crate) use outside::admits;
pub(crate) use pass::Pass;
#[cfg(feature = "operator")]
pub(crate) use provider_session::{ProviderSession, State};
pub use refresh::refresh;
pub(crate) use request::{authenticate, authenticate_reader};
pub(crate) use roster::Roster;
pub(crate) use session::Opening;
pub use session::{Tokens, Transport};
