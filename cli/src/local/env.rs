//! The variables that every local stack starts from.

use anyhow::Result;
use countersign::internal::base::Env;

/// Dummy credentials, and the same table and keys as `events/env.json` gives to `sam local`.
pub(crate) fn local_env(dynamodb_url: &str) -> Result<Env> {
    let file: serde_json::Value =
        serde_json::from_str(include_str!(concat!(env!("COUNTERSIGN_ROOT"), "/events/env.json")))?;
    let mut env = Env(serde_json::from_value(file["Parameters"].clone())?);
    env.set("AWS_ENDPOINT_URL_DYNAMODB", dynamodb_url);
    env.set("AWS_REGION", "us-east-1");
    env.set("AWS_ACCESS_KEY_ID", "local");
    env.set("AWS_SECRET_ACCESS_KEY", "local");
    env.set("AWS_EC2_METADATA_DISABLED", "true");
    Ok(env)
}
