//! Values and errors: time, secrets, checked input and the environment's variables. It knows nothing of
//! AWS or of accounts.

mod clock;
mod env;
mod error;
pub mod input;
pub mod json;
mod placeholders;
mod secret;
#[cfg(test)]
pub(crate) mod seeded;
pub(crate) mod shown;
mod text;
mod urls;
mod words;

pub use clock::{Clock, DAY, HOUR, MINUTE, Timestamp};
pub use env::{ConfigError, Env};
pub(crate) use error::in_minutes;
pub use error::{Code, Error, Result};
pub(crate) use placeholders::pieces;
pub(crate) use secret::random_bytes;
pub use secret::{Digest, Secret};
pub(crate) use text::one_line;
pub use text::{is_blank, is_layout, tidy};
pub(crate) use urls::{is_loopback, secure_url, without_slash};
pub use words::trim_words;
