//! Records the ends of the requests that nobody has looked at since. Its events come from a schedule.

use std::process::ExitCode;

use countersign::internal::base::Env;
use countersign::internal::effects::Services;
use countersign::internal::guard::requests::sweep;
use countersign::internal::platform::{Aws, run_lambda};
use serde::de::IgnoredAny;
use serde_json::json;

pub fn main() -> ExitCode {
    let start = async |env: &Env| Services::new(env, &Aws::from_env(env)?);
    run_lambda(start, async |services: &Services, _: IgnoredAny| Ok(json!({"ended": sweep(services).await?})))
}
