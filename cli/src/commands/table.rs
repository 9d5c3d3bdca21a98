//! How an operator's command reaches a table.

use std::sync::Arc;

use anyhow::{Result, bail};
use countersign::ConfigError;
use countersign::internal::base::{Env, is_blank};
use countersign::internal::effects::Services;
use countersign::internal::operator::Operator;
use countersign::internal::platform::Aws;

#[derive(clap::Args)]
pub struct Table {
    /// The stack's TableName output. For `dev`, paste the line that it prints
    #[arg(long, env = "TABLE_NAME", value_name = "NAME")]
    table: Option<String>,
}

impl Table {
    pub fn is_named(&self) -> bool {
        self.table.as_ref().is_some_and(|name| !name.is_empty())
    }

    pub async fn open(&self) -> Result<Services> {
        let mut env = Env::from_process();
        // No command calls the provider through these, and OIDC_ISSUER alone would be half a configuration.
        env.0.retain(|name, _| !name.starts_with("OIDC_") && !name.starts_with("CLERK_"));
        let unset = || {
            let remedy =
                "set it, or pass --table, to the stack's TableName output. `countersign dev` prints a line for its own";
            ConfigError::new("TABLE_NAME", format!("is not set; {remedy}"))
        };
        env.set("TABLE_NAME", self.table.as_deref().filter(|name| !is_blank(name)).ok_or_else(unset)?);
        let aws = Aws::from_default_chain(&env).await?;
        let mut services = Services::new(&env, &aws)?;
        aws.check_credentials().await?;
        // Standard output is for the command's own result. The audit records are in the table.
        services.output = Arc::new(|_| {});
        match Operator(&services).retention().await {
            Ok(retention) if env.get("AUDIT_RETENTION_DAYS").is_none() => services.config.audit_retention = retention,
            Ok(_) => {}
            Err(error) => diagnose(&error.to_string(), &services.config.table_name, aws.region(), &env)?,
        }
        Ok(services)
    }
}

/// Names what the first read's failure means. Any other, such as a denial, is left to the command's own calls: its
/// credentials may allow just those.
fn diagnose(failure: &str, table: &str, region: &str, env: &Env) -> Result<()> {
    let says = |codes: &[&str]| codes.iter().any(|code| failure.contains(code));
    let endpoint = env.get("AWS_ENDPOINT_URL_DYNAMODB").or(env.get("AWS_ENDPOINT_URL"));
    let place = endpoint.map_or_else(|| format!("in {region}"), |endpoint| format!("at {endpoint}"));
    if says(&["ResourceNotFoundException"]) {
        bail!(
            "there is no table {table} {place}. Give the stack's TableName output, and check that AWS_REGION and your \
             credentials are those of the stack"
        );
    }
    if says(&["UnrecognizedClient", "InvalidSignature", "ExpiredToken"]) {
        bail!(
            "AWS refuses your credentials, which are wrong or have expired. Sign in again, or export new ones ({failure})"
        );
    }
    if says(&["dispatch failure", "request has timed out"]) {
        let remedy = match endpoint {
            Some(_) => "If `countersign dev` was started again, paste the line that it printed this time",
            None => "Check AWS_REGION and your network",
        };
        bail!("DynamoDB cannot be reached {place}. {remedy}");
    }
    Ok(())
}
