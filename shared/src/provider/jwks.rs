//! The provider's public keys, and finding them.

use http::Method;
use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::sync::Mutex;
use url::Url;

use super::client::{LazyClient, unavailable};
use crate::base::{ConfigError, Env, MINUTE, Result, Timestamp, is_loopback, secure_url, without_slash};

/// A key that the provider has withdrawn is trusted for no longer than this.
const LIFE: i64 = 10 * MINUTE;
/// Bounds the fetches that made-up key ids, or a provider that is down, can cause.
const MIN_GAP: i64 = 5;

pub(super) struct Jwks {
    /// The operator's, or else the usual one.
    url: Url,
    /// The issuer whose discovery document is asked first. `None` if the operator has given the URL.
    discovery: Option<String>,
    cache: Mutex<Cache>,
}

#[derive(Default)]
struct Cache {
    set: Option<KeySet>,
    fetched_at: Option<Timestamp>,
    tried_at: Option<Timestamp>,
}

struct KeySet {
    url: Url,
    keys: Vec<Jwk>,
}

#[derive(Deserialize)]
struct Document {
    keys: Vec<Value>,
}

#[derive(Deserialize)]
struct Configuration {
    issuer: String,
    jwks_uri: String,
}

impl Jwks {
    pub fn from_env(env: &Env, issuer: &str) -> Result<Self, ConfigError> {
        let given = env.get("OIDC_JWKS_URL");
        Ok(Self {
            url: secure_url("OIDC_JWKS_URL", given.unwrap_or(&format!("{issuer}/.well-known/jwks.json")))?,
            discovery: given.is_none().then(|| issuer.to_owned()),
            cache: Mutex::default(),
        })
    }

    /// With the URL that it came from.
    pub async fn key(&self, http: &LazyClient, id: Option<&str>, now: Timestamp) -> Result<Option<(Jwk, Url)>> {
        let mut cache = self.cache.lock().await;
        let within = |time: Option<Timestamp>, seconds| time.is_some_and(|time| now < time.plus(seconds));
        if let Some(key) = cache.find(id).filter(|_| within(cache.fetched_at, LIFE)) {
            return Ok(Some(key));
        }
        if !within(cache.tried_at, MIN_GAP) {
            cache.tried_at = Some(now);
            cache.set = Some(self.fetch(http).await?);
            cache.fetched_at = Some(now);
        }
        match cache.fetched_at == cache.tried_at {
            true => Ok(cache.find(id)),
            false => Err(unavailable("the provider's keys could not be fetched a moment ago")),
        }
    }

    async fn fetch(&self, http: &LazyClient) -> Result<KeySet> {
        let Some(issuer) = &self.discovery else { return KeySet::fetch(http, &self.url).await };
        let trouble = match self.discover(http, issuer).await {
            Ok(url) if url == self.url => return KeySet::fetch(http, &url).await,
            Ok(url) => match KeySet::fetch(http, &url).await {
                Ok(set) => return Ok(set),
                Err(trouble) => trouble,
            },
            Err(trouble) => trouble,
        };
        KeySet::fetch(http, &self.url).await.map_err(|error| {
            let [first, second] = [trouble, error].map(|error| error.0.cause.unwrap_or_default());
            unavailable(format!("by discovery: {first}; at the usual path: {second}"))
        })
    }

    async fn discover(&self, http: &LazyClient, issuer: &str) -> Result<Url> {
        let url = Url::parse(&format!("{issuer}/.well-known/openid-configuration")).map_err(unavailable)?;
        let configuration: Configuration = get(http, &url).await?;
        if without_slash(&configuration.issuer) != issuer {
            return Err(unavailable("the document is another issuer's"));
        }
        // A provider must not be able to point a function at its own machine.
        (secure_url("jwks_uri", &configuration.jwks_uri).ok())
            .filter(|url| !is_loopback(url) || is_loopback(&self.url))
            .ok_or_else(|| unavailable("the document's jwks_uri is not a public https URL"))
    }
}

impl KeySet {
    /// A key of a kind that we do not know must not hide the others.
    async fn fetch(http: &LazyClient, url: &Url) -> Result<Self> {
        let document: Document = get(http, url).await?;
        let keys = document.keys.into_iter().filter_map(|key| serde_json::from_value::<Jwk>(key).ok());
        let keys = keys.filter(|key| matches!(key.common.public_key_use, None | Some(PublicKeyUse::Signature)));
        Ok(Self { url: url.clone(), keys: keys.collect() })
    }
}

impl Cache {
    /// A token need not name its key if there is only one.
    fn find(&self, id: Option<&str>) -> Option<(Jwk, Url)> {
        let KeySet { url, keys } = self.set.as_ref()?;
        let is_meant = |key: &&Jwk| id.map_or(keys.len() == 1, |id| key.common.key_id.as_deref() == Some(id));
        keys.iter().find(is_meant).map(|key| (key.clone(), url.clone()))
    }
}

async fn get<T: DeserializeOwned>(http: &LazyClient, url: &Url) -> Result<T> {
    let (answer, path) = (http.send(Method::GET, url, None, None).await?, url.path());
    if !answer.status().is_success() {
        return Err(unavailable(format!("{path} answered {}", answer.status())));
    }
    serde_json::from_slice(answer.body()).map_err(|error| unavailable(format!("{path} cannot be read: {error}")))
}
