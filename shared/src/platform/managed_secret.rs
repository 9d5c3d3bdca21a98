//! A secret from the environment or from Secrets Manager, and how long a copy of it is used.

use std::sync::Arc;
use std::time::Duration;

use aws_config::retry::RetryConfig;
use aws_sdk_secretsmanager::error::ProvideErrorMetadata;
use tokio::sync::Mutex;

use super::aws::{Aws, describe};
use crate::base::{Clock, ConfigError, Env, HOUR, MINUTE, Secret, Timestamp};

/// A copy is renewed at this age, so a rotation needs no deployment.
const LIFE: i64 = 5 * MINUTE;
/// While Secrets Manager is down, a copy is used up to this age. So is a key that has been withdrawn.
const LIFE_IN_AN_OUTAGE: i64 = 6 * HOUR;
/// Bounds the calls that made-up key ids can cause.
const MIN_GAP: i64 = 5;
/// In an outage one request in this long tries again, and it waits no longer than `RENEWAL_TIMEOUT`.
const GAP_IN_AN_OUTAGE: i64 = 30;
const RENEWAL_TIMEOUT: Duration = Duration::from_secs(2);
/// The secret is forbidden, deleted, about to be deleted, or under a KMS key that is off.
const REFUSALS: [&str; 4] =
    ["AccessDeniedException", "ResourceNotFoundException", "InvalidRequestException", "DecryptionFailure"];

/// A secret given as `NAME` in the environment, or kept in Secrets Manager under `NAME_SECRET_ARN`.
pub struct ManagedSecret {
    pub(crate) variable: &'static str,
    source: Source,
}

enum Source {
    Unset,
    Environment(Arc<Secret>),
    SecretsManager(Remote),
}

struct Remote {
    client: aws_sdk_secretsmanager::Client,
    arn: String,
    clock: Clock,
    held: Mutex<Option<Held>>,
}

struct Held {
    secret: Arc<Secret>,
    fetched_at: Timestamp,
    /// When the last renewal failed, and why.
    outage: Option<(Timestamp, String)>,
}

enum Failure {
    Outage(String),
    /// Someone meant this, so our copy goes too.
    Refusal(String),
}

/// What a caller can do with a copy that could not be renewed.
#[derive(Clone, Copy, PartialEq)]
enum Stale {
    Accept,
    Refuse,
}

impl ManagedSecret {
    pub(crate) fn new(variable: &'static str, env: &Env, aws: &Aws, clock: &Clock) -> Result<Self, ConfigError> {
        Self::within_reach(variable, env, Some(aws), clock)
    }

    /// Without `aws`, only the environment counts.
    pub(crate) fn within_reach(
        variable: &'static str,
        env: &Env,
        aws: Option<&Aws>,
        clock: &Clock,
    ) -> Result<Self, ConfigError> {
        let source = match (env.get(variable), env.get(&format!("{variable}_SECRET_ARN")).zip(aws)) {
            (Some(text), _) if text.starts_with("{{resolve:") => {
                return Err(ConfigError::new(variable, "holds an unresolved CloudFormation reference"));
            }
            (Some(text), _) => Source::Environment(Arc::new(Secret::new(text))),
            (None, Some((arn, aws))) => {
                let config =
                    aws.service("AWS_ENDPOINT_URL_SECRETS_MANAGER", RetryConfig::standard().with_max_attempts(2))?;
                Source::SecretsManager(Remote {
                    client: aws_sdk_secretsmanager::Client::new(&config),
                    arn: arn.to_owned(),
                    clock: clock.clone(),
                    held: Mutex::default(),
                })
            }
            (None, None) => Source::Unset,
        };
        Ok(Self { variable, source })
    }

    pub(crate) fn is_set(&self) -> bool {
        !matches!(self.source, Source::Unset)
    }

    pub(crate) fn is_remote(&self) -> bool {
        matches!(self.source, Source::SecretsManager(_))
    }

    pub(crate) async fn current(&self) -> Result<Arc<Secret>, ConfigError> {
        self.read(LIFE, Stale::Accept).await
    }

    /// As it was a few seconds ago at most, or an error.
    pub(crate) async fn latest(&self) -> Result<Arc<Secret>, ConfigError> {
        self.read(MIN_GAP, Stale::Refuse).await
    }

    async fn read(&self, life: i64, stale: Stale) -> Result<Arc<Secret>, ConfigError> {
        let variable = self.variable;
        match &self.source {
            Source::Unset => {
                Err(ConfigError::new(variable, format!("is not set, and neither is {variable}_SECRET_ARN")))
            }
            Source::Environment(secret) => Ok(secret.clone()),
            Source::SecretsManager(remote) => remote.read(life, stale).await.map_err(|why| {
                ConfigError::new(&format!("{variable}_SECRET_ARN"), format!("could not be read: {why}"))
            }),
        }
    }
}

impl Remote {
    async fn read(&self, life: i64, stale: Stale) -> Result<Arc<Secret>, String> {
        let mut slot = self.held.lock().await;
        let now = self.clock.now();
        slot.take_if(|held| now >= held.fetched_at.plus(LIFE_IN_AN_OUTAGE));
        let Some(held) = slot.as_mut() else {
            let secret = self.fetch().await.map_err(|(Failure::Outage(why) | Failure::Refusal(why))| why)?;
            return Ok(slot.insert(Held { secret, fetched_at: now, outage: None }).secret.clone());
        };
        if now < held.fetched_at.plus(life) {
            return Ok(held.secret.clone());
        }
        if held.outage.as_ref().is_none_or(|(tried_at, _)| now >= tried_at.plus(GAP_IN_AN_OUTAGE)) {
            let renewal = tokio::time::timeout(RENEWAL_TIMEOUT, self.fetch()).await;
            match renewal.unwrap_or_else(|_| Err(Failure::Outage("it did not answer in time".to_owned()))) {
                Ok(secret) => *held = Held { secret, fetched_at: now, outage: None },
                Err(Failure::Outage(cause)) => {
                    let until = held.fetched_at.plus(LIFE_IN_AN_OUTAGE);
                    tracing::error!(secret = self.arn, cause, %until, "Secrets Manager is down, so the last copy is used");
                    held.outage = Some((now, cause));
                }
                Err(Failure::Refusal(why)) => {
                    *slot = None;
                    return Err(why);
                }
            }
        }
        match &held.outage {
            Some((_, why)) if stale == Stale::Refuse => Err(why.clone()),
            _ => Ok(held.secret.clone()),
        }
    }

    async fn fetch(&self) -> Result<Arc<Secret>, Failure> {
        // Boxed, because the SDK's future is nested so deep that a caller's would pass the compiler's limit.
        let request = Box::pin(self.client.get_secret_value().secret_id(&self.arn).send());
        let answer =
            request.await.map_err(|error| match error.code().is_some_and(|code| REFUSALS.contains(&code)) {
                true => Failure::Refusal(describe(&error)),
                false => Failure::Outage(describe(&error)),
            })?;
        let text = answer.secret_string.ok_or_else(|| Failure::Refusal("the secret is not text".to_owned()))?;
        Ok(Arc::new(Secret::new(text.trim())))
    }
}
