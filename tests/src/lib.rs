//! What the end-to-end tests stand on. A [`World`] is the whole local stack with a stopped clock.
//! Whatever a test is about, every answer that it gets is checked against `docs/openapi.yaml`, and
//! every DynamoDB call against the calling function's role in `template.yaml`.

mod api;
pub mod app;
pub mod clerk;
pub mod conditions;
pub mod factors;
pub mod guarded;
pub mod iam;
pub mod issuer;
pub mod lambda;
pub mod loopback;
pub mod openapi;
pub mod proxy;
pub mod secrets_manager;
pub mod shapes;
pub mod team;
mod world;

pub use api::{Api, Checked, Person};
pub use countersign_cli::client::Answer;
pub use world::{PASSWORD, World};

/// The addresses of servers that `.ci/run` starts. Without them a test is skipped, but not in CI.
pub fn outside<const N: usize>(variables: [&str; N]) -> Option<[String; N]> {
    let values: Vec<_> = variables.iter().filter_map(|name| std::env::var(name).ok()).collect();
    if values.len() < N {
        assert!(std::env::var_os("CI").is_none(), "CI must set {variables:?}");
        eprintln!("skipped: {variables:?} must be set, as .ci/run sets them");
    }
    values.try_into().ok()
}
