//! What the end-to-end tests stand on. A [`World`] is the whole local stack with a stopped clock.
//! Whatever a test is about, every answer that it gets is checked against `docs/openapi.yaml`, and
//! every DynamoDB call against the calling function's role in `template.yaml`.

mod api;
pub mod guarded;
pub mod iam;
pub mod lambda;
pub mod openapi;
pub mod proxy;
mod world;

pub use api::{Api, Checked, Person};
pub use countersign_cli::client::Answer;
pub use world::{PASSWORD, World};
