//! Looks after the lists by which people are found, finds lost mail, and moves secrets to a new data key. Its events
//! come from a schedule.

use std::process::ExitCode;

use countersign::internal::base::Env;
use countersign::internal::effects::{Services, keep_up};
use countersign::internal::platform::{Aws, run_lambda};
use serde::de::IgnoredAny;
use serde_json::json;

pub fn main() -> ExitCode {
    let start = async |env: &Env| {
        let services = Services::new(env, &Aws::from_env(env)?)?;
        services.data_keys.check().await?;
        Ok(services)
    };
    run_lambda(start, async |services: &Services, _: IgnoredAny| Ok(json!({"caughtUp": keep_up(services).await?})))
}
