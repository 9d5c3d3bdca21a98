//! Signing in with a password, and with a factor where one is due.

mod attempt;
mod challenge;
mod factor;
mod failure;

pub use attempt::sign_in;
