//! What people do besides keeping a session and proving it. Each feature is a plan for the guard, or a fixed
//! operation that needs no token.

pub mod app_users;
pub mod directory;
pub mod email_change;
pub mod factors;
pub mod password_reset;
pub mod resend;
pub mod sign_in;
