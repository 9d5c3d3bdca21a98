//! What people do besides signing in and proving it. Each feature is a plan for the guard, or a fixed
//! operation that needs no token.

pub mod app_users;
pub mod directory;
pub mod email_change;
pub mod factors;
pub mod password_reset;
pub mod resend;
