//! The adopter's identity provider: its session tokens and, for Clerk, its Backend API. It does not touch
//! the table.

pub(crate) mod clerk;
mod client;
mod issuer;
mod jwks;
mod token;

pub(crate) use issuer::Provider;
pub(crate) use token::Vouched;
