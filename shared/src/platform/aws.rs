//! What the AWS clients share: Region, credentials, time-outs and one HTTP client.

use std::time::Duration;

use aws_config::retry::RetryConfig;
use aws_config::timeout::TimeoutConfig;
use aws_config::{BehaviorVersion, Region, SdkConfig};
use aws_credential_types::provider::error::CredentialsError;
use aws_sdk_dynamodb::config::endpoint::{DefaultResolver, Params, ResolveEndpoint};
use aws_sdk_dynamodb::config::{
    Credentials, IdentityCache, ProvideCredentials, SharedCredentialsProvider, StalledStreamProtectionConfig,
};
use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};
use aws_smithy_runtime_api::box_error::BoxError;

use super::https::{Https, Roots};
use crate::base::{ConfigError, Env};

const ATTEMPT: Duration = Duration::from_secs(3);
const DYNAMODB_ENDPOINT: &str = "AWS_ENDPOINT_URL_DYNAMODB";
const NO_REGION: &str =
    "is not set, and the AWS profile names no Region. Set it to the stack's Region, such as eu-west-1";

#[derive(Clone)]
pub struct Aws {
    base: SdkConfig,
    https: Https,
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
        let https = https_client(env)?;
        let base = SdkConfig::builder()
            .behavior_version(BehaviorVersion::latest())
            .region(Region::new(region.to_owned()))
            .credentials_provider(SharedCredentialsProvider::new(credentials))
            // The credentials never change, and every call has a time-out of its own.
            .identity_cache(IdentityCache::no_cache())
            .stalled_stream_protection(StalledStreamProtectionConfig::disabled())
            .http_client(https.clone().for_the_sdk())
            .build();
        Ok(Self { base, https, env: env.clone() })
    }

    /// Finds credentials as the AWS CLI does, for an operator's commands.
    pub async fn from_default_chain(env: &Env) -> Result<Self, ConfigError> {
        if let Ok(aws) = Self::from_env(env) {
            return Ok(aws);
        }
        let https = https_client(env)?;
        let base =
            aws_config::defaults(BehaviorVersion::latest()).http_client(https.clone().for_the_sdk()).load().await;
        match base.region() {
            Some(_) => Ok(Self { base, https, env: env.clone() }),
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
        let shared = self.service(DYNAMODB_ENDPOINT, RetryConfig::disabled())?;
        // Said again, because this client replaces a shared configuration's limit with four attempts.
        let config = aws_sdk_dynamodb::config::Builder::from(&shared).retry_config(RetryConfig::disabled());
        Ok(aws_sdk_dynamodb::Client::from_conf(config.build()))
    }

    /// Gets the handshake done before the first call. A failure is left for that call to meet.
    pub async fn connect_to_dynamodb(&self) {
        let connect = async { self.https.connect(&self.dynamodb_url().await?).await };
        drop(tokio::time::timeout(ATTEMPT, connect).await);
    }

    async fn dynamodb_url(&self) -> Result<String, BoxError> {
        if let Some(endpoint) = self.endpoint(DYNAMODB_ENDPOINT)? {
            return Ok(endpoint);
        }
        let params = Params::builder().region(self.region()).build()?;
        Ok(ResolveEndpoint::resolve_endpoint(&DefaultResolver::new(), &params).await?.url().to_owned())
    }

    /// A mail that fails waits a minute for its next try, so none is sent over a connection that may be dead.
    pub(crate) fn ses(&self) -> Result<aws_sdk_sesv2::Client, ConfigError> {
        let shared = self.service("AWS_ENDPOINT_URL_SESV2", RetryConfig::disabled())?;
        let https = self.https.keeping_no_connections().for_the_sdk();
        Ok(aws_sdk_sesv2::Client::new(&shared.into_builder().http_client(https).build()))
    }

    fn endpoint(&self, variable: &str) -> Result<Option<String>, ConfigError> {
        let endpoint = self.env.url(variable)?.or(self.env.url("AWS_ENDPOINT_URL")?);
        Ok(endpoint.map(|endpoint| endpoint.as_str().trim_end_matches('/').to_owned()))
    }

    pub fn service(&self, endpoint_variable: &str, retry: RetryConfig) -> Result<SdkConfig, ConfigError> {
        let timeouts = TimeoutConfig::builder().operation_attempt_timeout(ATTEMPT).build();
        let mut builder = self.base.to_builder().retry_config(retry).timeout_config(timeouts);
        if let Some(endpoint) = self.endpoint(endpoint_variable)? {
            builder = builder.endpoint_url(endpoint);
        }
        Ok(builder.build())
    }
}

/// A function trusts only Amazon's roots, which spares each cold start the reading of the system's.
/// `SSL_CERT_FILE` names others. Anywhere else the system's are used, as a company's proxy needs.
fn https_client(env: &Env) -> Result<Https, ConfigError> {
    let is_a_function = env.get("AWS_LAMBDA_RUNTIME_API").is_some();
    let roots = if is_a_function && env.get("SSL_CERT_FILE").is_none() { Roots::Amazon } else { Roots::System };
    Https::trusting(roots).map_err(|error| ConfigError::new("TLS", error))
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

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use aws_smithy_runtime_api::client::http::{
        HttpConnector, HttpConnectorFuture, SharedHttpConnector, http_client_fn,
    };
    use aws_smithy_runtime_api::client::orchestrator::HttpRequest;
    use aws_smithy_runtime_api::client::result::ConnectorError;

    use super::*;

    /// Tells where a request was bound, and sends nothing.
    #[derive(Clone, Debug)]
    struct Nowhere(Sender<String>);

    impl HttpConnector for Nowhere {
        fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
            self.0.send(request.uri().to_owned()).unwrap();
            HttpConnectorFuture::ready(Err(ConnectorError::user("not sent".into())))
        }
    }

    #[tokio::test]
    async fn the_early_connection_is_to_where_the_sdk_sends_its_calls() {
        for (variable, value, expected) in [
            ("AWS_REGION", "eu-west-1", "https://dynamodb.eu-west-1.amazonaws.com"),
            ("AWS_REGION", "cn-north-1", "https://dynamodb.cn-north-1.amazonaws.com.cn"),
            ("AWS_ENDPOINT_URL", "http://127.0.0.1:1/", "http://127.0.0.1:1"),
            (DYNAMODB_ENDPOINT, "https://127.0.0.1:2", "https://127.0.0.1:2"),
        ] {
            let mut env = Env::default();
            env.set("AWS_ACCESS_KEY_ID", "local");
            env.set("AWS_SECRET_ACCESS_KEY", "local");
            env.set("AWS_REGION", "us-east-1");
            env.set(variable, value);
            let (mut aws, (sender, called)) = (Aws::from_env(&env).unwrap(), channel());
            let nowhere = http_client_fn(move |_, _| SharedHttpConnector::new(Nowhere(sender.clone())));
            aws.base = aws.base.into_builder().http_client(nowhere).build();
            aws.dynamodb().unwrap().get_item().table_name("countersign").send().await.unwrap_err();
            assert_eq!(called.try_recv().unwrap().trim_end_matches('/'), expected);
            assert_eq!(aws.dynamodb_url().await.unwrap(), expected);
        }
    }
}
