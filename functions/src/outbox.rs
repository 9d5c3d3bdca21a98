//! Delivers what transactions have queued. Its events come from the table's stream and from a schedule,
//! not from the API.

use std::process::ExitCode;

use countersign::internal::base::Env;
use countersign::internal::effects::{Services, deliver};
use countersign::internal::platform::{Aws, Mailer, run_lambda};

pub fn main() -> ExitCode {
    let start = async |env: &Env| {
        let aws = Aws::from_env(env)?;
        let services = Services::new(env, &aws)?;
        // Links in mail begin with it.
        env.require("SITE_URL")?;
        services.data_keys.check().await?;
        Ok((services, Mailer::from_env(env, &aws).await?))
    };
    run_lambda(start, async |(services, mailer): &(Services, Mailer), batch| Ok(deliver(services, mailer, batch).await))
}
