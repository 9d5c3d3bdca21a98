//! The services around a function, but for its table: Lambda, HTTPS, Secrets Manager, logs, metrics and
//! the mail carriers. It knows no account or token.

mod aws;
mod dialler;
mod https;
mod keyring;
mod lambda;
pub mod logging;
mod managed_secret;
mod metrics;
mod post;

pub use aws::Aws;
pub(crate) use aws::{describe, with_sources};
pub(crate) use https::{Https, Roots};
pub use keyring::{Keyring, Sealed};
pub use lambda::run_lambda;
pub use managed_secret::ManagedSecret;
pub use metrics::Metric;
pub use post::{Letter, Mailer, Post, Undelivered};
