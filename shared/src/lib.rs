//! Countersign is "sudo mode" for web applications. Before anything destructive, a person proves
//! again who they are and gets a single-use token, which is spent in the same DynamoDB transaction as
//! the action and its audit record.
//!
//! The items at the root of this crate are its stable interface.

// The layers, lowest first. Each imports only from those before it, and a test reads their order from here.
// The blank lines keep rustfmt from sorting them.
mod base;

mod platform;

mod store;

mod model;

mod provider;

mod effects;

mod http;

mod access;

mod proof;

mod guard;

mod features;

#[cfg(feature = "operator")]
mod operator;

mod adopter;

#[doc(hidden)]
pub mod internal;

pub use adopter::{Action, Approval, Countersign, ExpectedUser, UnfinishedAction, User, Voter};
pub use base::{ConfigError, Error, Result, Secret};
pub use model::{GeminiConfig, Policy, PolicyError, Viewer};
