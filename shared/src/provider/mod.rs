//! The adopter's identity provider: its session tokens and, for Clerk, its Backend API. It does not touch
//! the table.

mod address;
#[cfg(feature = "operator")]
pub(crate) mod advice;
mod audience;
pub(crate) mod clerk;
mod client;
mod issuer;
mod jwks;
mod sign_in;
mod token;

pub(crate) use issuer::Provider;
pub(crate) use sign_in::Recurrence;
#[cfg(feature = "operator")]
pub(crate) use token::UNKNOWN_KEY;
pub(crate) use token::Vouched;
