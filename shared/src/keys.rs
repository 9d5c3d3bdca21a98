//! The signing key and the data key. Each is a list: the first entry signs or encrypts, and the
//! rest are still accepted, which is what lets a key be rotated.

use std::sync::Arc;
use std::time::{Duration, Instant};

use aws_config::retry::RetryConfig;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chacha20poly1305::aead::{Aead, KeyInit, Payload};
use chacha20poly1305::{XChaCha20Poly1305, XNonce};
use hkdf::Hkdf;
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use crate::aws::{Aws, describe};
use crate::config::{ConfigError, Env};
use crate::error::{Error, Result};
use crate::secret::{Digest, Secret, random_bytes};

const MIN_KEY_CHARACTERS: usize = 32;
const CACHE_LIFE: Duration = Duration::from_secs(300);
/// Bounds the calls to Secrets Manager that made-up key ids can cause.
const MIN_REFETCH_GAP: Duration = Duration::from_secs(5);

/// A secret given as `NAME` in the environment, or kept in Secrets Manager under `NAME_SECRET_ARN`.
pub struct ManagedSecret {
    variable: &'static str,
    source: Source,
}

enum Source {
    Unset,
    Environment(Arc<Secret>),
    SecretsManager {
        client: aws_sdk_secretsmanager::Client,
        arn: String,
        cached: tokio::sync::Mutex<Option<(Instant, Arc<Secret>)>>,
    },
}

impl ManagedSecret {
    pub(crate) fn new(variable: &'static str, env: &Env, aws: &Aws) -> Result<Self, ConfigError> {
        let source = match (env.get(variable), env.get(&format!("{variable}_SECRET_ARN"))) {
            (Some(text), _) if text.starts_with("{{resolve:") => {
                return Err(ConfigError::new(variable, "holds an unresolved CloudFormation reference"));
            }
            (Some(text), _) => Source::Environment(Arc::new(Secret::new(text))),
            (None, Some(arn)) => {
                let config =
                    aws.service("AWS_ENDPOINT_URL_SECRETS_MANAGER", RetryConfig::standard().with_max_attempts(2))?;
                Source::SecretsManager {
                    client: aws_sdk_secretsmanager::Client::new(&config),
                    arn: arn.to_owned(),
                    cached: Default::default(),
                }
            }
            (None, None) => Source::Unset,
        };
        Ok(Self { variable, source })
    }

    pub(crate) fn is_set(&self) -> bool {
        !matches!(self.source, Source::Unset)
    }

    pub(crate) fn is_remote(&self) -> bool {
        matches!(self.source, Source::SecretsManager { .. })
    }

    pub(crate) async fn current(&self) -> Result<Arc<Secret>, ConfigError> {
        self.no_older_than(CACHE_LIFE).await
    }

    async fn no_older_than(&self, age: Duration) -> Result<Arc<Secret>, ConfigError> {
        let variable = self.variable;
        let (client, arn, cached) = match &self.source {
            Source::Unset => {
                return Err(ConfigError::new(variable, format!("is not set, and neither is {variable}_SECRET_ARN")));
            }
            Source::Environment(secret) => return Ok(secret.clone()),
            Source::SecretsManager { client, arn, cached } => (client, arn, cached),
        };
        let mut cached = cached.lock().await;
        if let Some((_, secret)) = cached.as_ref().filter(|(fetched, _)| fetched.elapsed() < age) {
            return Ok(secret.clone());
        }
        let unreadable =
            |why: String| ConfigError::new(&format!("{variable}_SECRET_ARN"), format!("could not be read: {why}"));
        let answer =
            client.get_secret_value().secret_id(arn).send().await.map_err(|error| unreadable(describe(&error)))?;
        let text = answer.secret_string.ok_or_else(|| unreadable("the secret is not text".to_owned()))?;
        let secret = Arc::new(Secret::new(text.trim()));
        *cached = Some((Instant::now(), secret.clone()));
        Ok(secret)
    }
}

pub struct Keyring(pub(crate) ManagedSecret);

pub(crate) struct NamedKey {
    /// Travels with what the key signed or encrypted.
    pub id: String,
    pub material: Secret,
}

impl Keyring {
    /// Fails, at start-up, unless the list can be read and every key is long enough.
    pub async fn check(&self) -> Result<(), ConfigError> {
        self.keys(CACHE_LIFE).await.map(drop)
    }

    pub(crate) async fn current(&self) -> Result<NamedKey> {
        let keys = self.keys(CACHE_LIFE).await.map_err(Error::unavailable)?;
        keys.into_iter().next().ok_or_else(|| Error::internal("the list of keys is empty"))
    }

    /// An unknown id may be a key that another instance has already fetched, so it looks again.
    pub(crate) async fn find(&self, id: &str) -> Result<Option<NamedKey>> {
        for age in [CACHE_LIFE, MIN_REFETCH_GAP] {
            if let Some(key) = self.keys(age).await.map_err(Error::unavailable)?.into_iter().find(|key| key.id == id) {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    pub(crate) async fn shares_a_key_with(&self, other: &Self) -> Result<bool, ConfigError> {
        let (ours, theirs) = (self.keys(CACHE_LIFE).await?, other.keys(CACHE_LIFE).await?);
        Ok(ours.iter().any(|key| theirs.iter().any(|other| other.id == key.id)))
    }

    /// Encrypts `secret`. It opens only with the same `purpose`, so it cannot be moved to another item.
    pub(crate) async fn seal(&self, purpose: &str, secret: &Secret) -> Result<Sealed> {
        let key = self.current().await?;
        let nonce = random_bytes::<24>()?;
        let payload = Payload { msg: secret.expose().as_bytes(), aad: purpose.as_bytes() };
        let ciphertext = cipher(&key)?.encrypt(&XNonce::from(nonce), payload).map_err(Error::internal)?;
        Ok(Sealed(format!("v1.{}.{}", key.id, BASE64_URL_SAFE_NO_PAD.encode([&nonce[..], &ciphertext].concat()))))
    }

    pub(crate) async fn open(&self, purpose: &str, sealed: &Sealed) -> Result<Secret> {
        let damaged = || Error::internal(format!("the sealed value for {purpose} is damaged"));
        let (id, encoded) = sealed.0.strip_prefix("v1.").and_then(|rest| rest.split_once('.')).ok_or_else(damaged)?;
        let missing =
            || Error::internal(format!("{} no longer lists the key {id}, which sealed {purpose}", self.0.variable));
        let key = self.find(id).await?.ok_or_else(missing)?;
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(encoded).map_err(|_| damaged())?;
        let (nonce, ciphertext) = bytes.split_first_chunk::<24>().ok_or_else(damaged)?;
        let payload = Payload { msg: ciphertext, aad: purpose.as_bytes() };
        let plain = cipher(&key)?.decrypt(&XNonce::from(*nonce), payload).map_err(|_| damaged())?;
        String::from_utf8(plain).map(Secret::new).map_err(|_| damaged())
    }

    async fn keys(&self, age: Duration) -> Result<Vec<NamedKey>, ConfigError> {
        let list = self.0.no_older_than(age).await?;
        let keys: Vec<_> = list.expose().split([',', '\n']).map(str::trim).filter(|key| !key.is_empty()).collect();
        if keys.is_empty() || keys.iter().any(|key| key.chars().count() < MIN_KEY_CHARACTERS) {
            let problem = format!(
                "must be one key, or several separated by commas, each of {MIN_KEY_CHARACTERS} characters or more"
            );
            return Err(ConfigError::new(self.0.variable, problem));
        }
        let id = |key| Digest::of(&format!("countersign key id:{key}")).as_str()[..12].to_owned();
        Ok(keys.into_iter().map(|key| NamedKey { id: id(key), material: Secret::new(key) }).collect())
    }
}

/// `v1.<key id>.<nonce and XChaCha20-Poly1305 ciphertext in base64url>`
#[derive(Clone, Serialize, Deserialize)]
pub struct Sealed(String);

fn cipher(key: &NamedKey) -> Result<XChaCha20Poly1305> {
    let mut derived = [0; 32];
    let expander = Hkdf::<Sha256>::new(None, key.material.expose().as_bytes());
    expander.expand(b"countersign seal v1", &mut derived).map_err(Error::internal)?;
    Ok(XChaCha20Poly1305::new(&derived.into()))
}
