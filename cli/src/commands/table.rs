//! How an operator's command reaches a table.

use std::sync::Arc;

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::Env;
use countersign::internal::effects::Services;
use countersign::internal::platform::Aws;

#[derive(clap::Args)]
pub struct Table {
    /// The stack's TableName output. For `dev`, export the `env` that `dev --json` prints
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
        let unset =
            || ConfigError::new("TABLE_NAME", "is not set; set it, or pass --table, to the stack's TableName output");
        env.set("TABLE_NAME", self.table.as_deref().ok_or_else(unset)?);
        let mut services = Services::new(&env, &Aws::from_default_chain(&env).await?)?;
        // Standard output is for the command's own result. The audit records are in the table.
        services.output = Arc::new(|_| {});
        Ok(services)
    }
}
