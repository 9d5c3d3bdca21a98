//! The provider's public keys.

use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::Mutex;
use url::Url;

use super::client::{LazyClient, unavailable, unreachable};
use crate::base::{MINUTE, Result, Timestamp};

/// A key that the provider has withdrawn is trusted for no longer than this.
const LIFE: i64 = 10 * MINUTE;
/// Bounds the fetches that made-up key ids, or a provider that is down, can cause.
const MIN_GAP: i64 = 5;

pub(super) struct Jwks {
    url: Url,
    cache: Mutex<Cache>,
}

#[derive(Default)]
struct Cache {
    keys: Vec<Jwk>,
    fetched_at: Option<Timestamp>,
    tried_at: Option<Timestamp>,
}

#[derive(Deserialize)]
struct Document {
    keys: Vec<Value>,
}

impl Jwks {
    pub fn new(url: Url) -> Self {
        Self { url, cache: Mutex::default() }
    }

    pub async fn key(&self, http: &LazyClient, id: Option<&str>, now: Timestamp) -> Result<Option<Jwk>> {
        let mut cache = self.cache.lock().await;
        let within = |time: Option<Timestamp>, seconds| time.is_some_and(|time| now < time.plus(seconds));
        if let Some(key) = cache.find(id).filter(|_| within(cache.fetched_at, LIFE)) {
            return Ok(Some(key));
        }
        if !within(cache.tried_at, MIN_GAP) {
            cache.tried_at = Some(now);
            cache.keys = self.fetch_keys(http).await?;
            cache.fetched_at = Some(now);
        }
        match cache.fetched_at == cache.tried_at {
            true => Ok(cache.find(id)),
            false => Err(unavailable("the provider's keys could not be fetched a moment ago")),
        }
    }

    /// A key of a kind that we do not know must not hide the others.
    async fn fetch_keys(&self, http: &LazyClient) -> Result<Vec<Jwk>> {
        let answer = http.get()?.get(self.url.clone()).send().await.and_then(reqwest::Response::error_for_status);
        let document: Document = answer.map_err(unreachable)?.json().await.map_err(unreachable)?;
        let keys = document.keys.into_iter().filter_map(|key| serde_json::from_value::<Jwk>(key).ok());
        Ok(keys.filter(|key| matches!(key.common.public_key_use, None | Some(PublicKeyUse::Signature))).collect())
    }
}

impl Cache {
    /// A token need not name its key if there is only one.
    fn find(&self, id: Option<&str>) -> Option<Jwk> {
        let is_meant = |key: &&Jwk| id.map_or(self.keys.len() == 1, |id| key.common.key_id.as_deref() == Some(id));
        self.keys.iter().find(is_meant).cloned()
    }
}
