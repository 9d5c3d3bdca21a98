//! Countersign is "sudo mode" for web applications. Before anything destructive, a person proves
//! again who they are and gets a single-use token, which is spent in the same DynamoDB transaction as
//! the action and its audit record.
//!
//! The items at the root of this crate are its stable interface. The hidden modules serve this
//! workspace's own functions and command, and change without notice.

pub use adopter::{Action, Approval, Countersign, User};
pub use config::ConfigError;
pub use error::{Error, Result};
pub use gemini::GeminiConfig;
pub use policy::{Policy, PolicyError, Viewer};
pub use secret::Secret;

#[doc(hidden)]
#[path = "model/account.rs"]
pub mod account;
#[doc(hidden)]
#[path = "model/agency.rs"]
pub mod agency;
#[doc(hidden)]
#[path = "model/audit/record.rs"]
pub mod audit;
#[doc(hidden)]
#[path = "platform/aws.rs"]
pub mod aws;
#[doc(hidden)]
#[path = "base/clock.rs"]
pub mod clock;
#[doc(hidden)]
#[path = "effects/config.rs"]
pub mod config;
#[doc(hidden)]
#[path = "model/credentials.rs"]
pub mod credentials;
#[doc(hidden)]
#[path = "features/directory/read.rs"]
pub mod directory;
#[doc(hidden)]
#[path = "features/email_change.rs"]
pub mod email_change;
#[doc(hidden)]
#[path = "base/error.rs"]
pub mod error;
#[doc(hidden)]
#[path = "features/factors/manage.rs"]
pub mod factors;
#[doc(hidden)]
#[path = "model/gemini.rs"]
pub mod gemini;
#[doc(hidden)]
pub mod guard;
#[doc(hidden)]
pub mod http;
#[doc(hidden)]
#[path = "operator/import/batch.rs"]
pub mod import;
#[doc(hidden)]
#[path = "base/input/body.rs"]
pub mod input;
#[doc(hidden)]
#[path = "platform/keyring.rs"]
pub mod keys;
#[doc(hidden)]
#[path = "platform/logging.rs"]
pub mod logging;
#[doc(hidden)]
#[path = "model/mail/message.rs"]
pub mod mail;
#[doc(hidden)]
#[path = "platform/metrics.rs"]
pub mod metrics;
#[doc(hidden)]
#[path = "operator/commands.rs"]
pub mod operator;
#[doc(hidden)]
#[path = "model/outbox.rs"]
pub mod outbox;
#[doc(hidden)]
#[path = "model/password.rs"]
pub mod password;
#[doc(hidden)]
#[path = "model/policy/roles.rs"]
pub mod policy;
#[doc(hidden)]
pub mod provider;
#[doc(hidden)]
#[path = "proof/audience.rs"]
pub mod reauth;
#[doc(hidden)]
#[path = "features/password_reset.rs"]
pub mod reset;
#[doc(hidden)]
#[path = "base/secret.rs"]
pub mod secret;
#[doc(hidden)]
#[path = "effects/services.rs"]
pub mod services;
#[doc(hidden)]
#[path = "access/session.rs"]
pub mod session;
#[doc(hidden)]
#[path = "model/settings/values.rs"]
pub mod settings;
#[doc(hidden)]
pub mod store;

mod adopter;
#[path = "operator/import/password_hash.rs"]
mod imported_hash;
#[path = "store/limit.rs"]
mod limit;
#[path = "platform/managed_secret.rs"]
mod managed_secret;
#[cfg(test)]
#[path = "base/seeded.rs"]
mod seeded;
