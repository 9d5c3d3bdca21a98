//! A binary's life on Lambda.

use std::process::ExitCode;

use lambda_http::{LambdaEvent, lambda_runtime, service_fn};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::logging;
use crate::base::{ConfigError, Env, Result};

/// Builds a function's state once, or exits with the reason, and then serves the Lambda Runtime API.
pub fn run_lambda<State, Input: DeserializeOwned>(
    start: impl AsyncFnOnce(&Env) -> Result<State, ConfigError>,
    handle: impl AsyncFn(&State, Input) -> Result<Value>,
) -> ExitCode {
    let serve = async {
        let env = Env::from_process();
        logging::start(&env, std::io::stdout, &[])?;
        let state = start(&env).await?;
        // The runtime panics without these.
        for variable in [
            "AWS_LAMBDA_RUNTIME_API",
            "AWS_LAMBDA_FUNCTION_NAME",
            "AWS_LAMBDA_FUNCTION_MEMORY_SIZE",
            "AWS_LAMBDA_FUNCTION_VERSION",
        ] {
            env.require(variable)?;
        }
        let (state, handle) = (&state, &handle);
        let service = service_fn(|event: LambdaEvent<Input>| async move {
            handle(state, event.payload).await.map_err(|error| error.to_string())
        });
        lambda_runtime::run(service).await
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    match runtime.map_err(Into::into).and_then(|runtime| runtime.block_on(serve)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // The line of JSON is for the alarms, and the plain one for when logging itself could not start.
            tracing::error!(cause = %error, "the function cannot run");
            eprintln!("countersign: cannot run: {error}");
            ExitCode::FAILURE
        }
    }
}
