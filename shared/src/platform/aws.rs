//! What the AWS clients share: Region, credentials, time-outs and one HTTP client.

use std::time::Duration;

use aws_config::retry::RetryConfig;
use aws_config::timeout::TimeoutConfig;
use aws_config::{BehaviorVersion, Region, SdkConfig};
use aws_credential_types::provider::error::CredentialsError;
use aws_sdk_dynamodb::config::{
    Credentials, IdentityCache, ProvideCredentials, SharedCredentialsProvider, SharedHttpClient,
    StalledStreamProtectionConfig,
};
use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};

use super::https::{Https, Roots};
use crate::base::{ConfigError, Env};

const NO_REGION: &str =
    "is not set, and the AWS profile names no Region. Set it to the stack's Region, such as eu-west-1";

#[derive(Clone)]
pub struct Aws {
    base: SdkConfig,
    env: Env,
}

impl Aws {
    /// Takes the Region and credentials from `env` alone, as Lambda supplies them. No profile or
    /// instance metadata is consulted.
    pub fn from_env(env: &Env) -> Result<Self, ConfigError> {
        let region = env.get("AWS_REGION").or(env.get("AWS_DEFAULT_REGION"));
        let region = region.ok_or_else(|| ConfigError::new("AWS_REGION", "is not set"))?;
        let credentials = Credentials::new(
            env.require("AWS_ACCESS_KEY_ID")?,
            env.require("AWS_SECRET_ACCESS_KEY")?,
            env.get("AWS_SESSION_TOKEN").map(str::to_owned),
            None,
            "environment",
        );
        let base = SdkConfig::builder()
            .behavior_version(BehaviorVersion::latest())
            .region(Region::new(region.to_owned()))
            .credentials_provider(SharedCredentialsProvider::new(credentials))
            // The credentials never change, and every call has a time-out of its own.
            .identity_cache(IdentityCache::no_cache())
            .stalled_stream_protection(StalledStreamProtectionConfig::disabled())
            .http_client(https_client(env)?)
            .build();
        Ok(Self { base, env: env.clone() })
    }

    /// Finds credentials as the AWS CLI does, for an operator's commands.
    pub async fn from_default_chain(env: &Env) -> Result<Self, ConfigError> {
        if let Ok(aws) = Self::from_env(env) {
            return Ok(aws);
        }
        let base = aws_config::defaults(BehaviorVersion::latest()).http_client(https_client(env)?).load().await;
        match base.region() {
            Some(_) => Ok(Self { base, env: env.clone() }),
            None => Err(ConfigError::new("AWS_REGION", NO_REGION)),
        }
    }

    pub fn region(&self) -> &str {
        self.base.region().map_or("", Region::as_ref)
    }

    /// Looks for credentials now, so that their absence is not taken for a network that is down.
    pub async fn check_credentials(&self) -> Result<(), ConfigError> {
        let problem = |cause: String| {
            let remedy =
                "Set AWS_PROFILE, sign in with `aws sso login`, or export AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY";
            ConfigError::new("AWS credentials", format!("{cause}. {remedy}"))
        };
        let provider = self.base.credentials_provider().ok_or_else(|| problem("were not found".to_owned()))?;
        provider.provide_credentials().await.map(drop).map_err(|error| match error {
            CredentialsError::CredentialsNotLoaded(_) => problem("were not found".to_owned()),
            error => problem(format!("could not be loaded ({})", with_sources(&error))),
        })
    }

    /// The store retries by itself, because only it knows what a lost reply means for a write.
    pub fn dynamodb(&self) -> Result<aws_sdk_dynamodb::Client, ConfigError> {
        let shared = self.service("AWS_ENDPOINT_URL_DYNAMODB", RetryConfig::disabled())?;
        // Said again, because this client replaces a shared configuration's limit with four attempts.
        let config = aws_sdk_dynamodb::config::Builder::from(&shared).retry_config(RetryConfig::disabled());
        Ok(aws_sdk_dynamodb::Client::from_conf(config.build()))
    }

    pub fn service(&self, endpoint_variable: &str, retry: RetryConfig) -> Result<SdkConfig, ConfigError> {
        let timeouts = TimeoutConfig::builder().operation_attempt_timeout(Duration::from_secs(3)).build();
        let mut builder = self.base.to_builder().retry_config(retry).timeout_config(timeouts);
        if let Some(endpoint) = self.env.url(endpoint_variable)?.or(self.env.url("AWS_ENDPOINT_URL")?) {
            builder = builder.endpoint_url(endpoint.as_str().trim_end_matches('/'));
        }
        Ok(builder.build())
    }
}

/// A function trusts only Amazon's roots, which spares each cold start the reading of the system's.
/// `SSL_CERT_FILE` names others. Anywhere else the system's are used, as a company's proxy needs.
fn https_client(env: &Env) -> Result<SharedHttpClient, ConfigError> {
    let is_a_function = env.get("AWS_LAMBDA_RUNTIME_API").is_some();
    let roots = if is_a_function && env.get("SSL_CERT_FILE").is_none() { Roots::Amazon } else { Roots::System };
    Https::trusting(roots).map(Https::for_the_sdk).map_err(|error| ConfigError::new("TLS", error))
}

/// An SDK error for the log. Its `Debug` form would quote the items that it carries.
pub(crate) fn describe<E: ProvideErrorMetadata + std::error::Error + 'static>(error: &SdkError<E>) -> String {
    match error.code() {
        Some(code) => format!("{code}: {}", error.message().unwrap_or_default()),
        None => with_sources(error),
    }
}

pub(crate) fn with_sources(error: &(dyn std::error::Error + 'static)) -> String {
    let chain: Vec<_> = std::iter::successors(Some(error), |error| error.source()).map(ToString::to_string).collect();
    chain.join(": ")
}
