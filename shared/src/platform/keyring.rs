//! The signing key and the data key. Each is a list: the first entry signs or encrypts, and the
//! rest are still accepted, which is what lets a key be rotated.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chacha20poly1305::aead::{Aead, KeyInit, Payload};
use chacha20poly1305::{XChaCha20Poly1305, XNonce};
use hkdf::Hkdf;
use hmac::{Hmac, Mac};
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use super::managed_secret::ManagedSecret;
use crate::base::{ConfigError, Digest, Error, Result, Secret, random_bytes};

const MIN_KEY_CHARACTERS: usize = 32;
const KEY_ID_CHARACTERS: usize = 12;

pub struct Keyring(pub(crate) ManagedSecret);

pub(crate) struct NamedKey {
    /// Travels with what the key signed or encrypted.
    pub id: String,
    pub material: Secret,
}

impl Keyring {
    /// Fails, at start-up, unless the list can be read and every key is long enough.
    pub async fn check(&self) -> Result<(), ConfigError> {
        self.keys().await.map(drop)
    }

    pub(crate) async fn current(&self) -> Result<NamedKey> {
        let keys = self.keys().await.map_err(Error::unavailable)?;
        keys.into_iter().next().ok_or_else(|| Error::internal("the list of keys is empty"))
    }

    /// An unknown id may be a key that another instance has already fetched, so it looks again.
    pub(crate) async fn find(&self, id: &str) -> Result<Option<NamedKey>> {
        let named = |keys: Vec<NamedKey>| keys.into_iter().find(|key| key.id == id);
        if let Some(key) = named(self.keys().await.map_err(Error::unavailable)?) {
            return Ok(Some(key));
        }
        self.0.latest().await.and_then(|list| self.parse(&list)).map(named).map_err(Error::unavailable)
    }

    pub(crate) async fn shares_a_key_with(&self, other: &Self) -> Result<bool, ConfigError> {
        let (ours, theirs) = (self.keys().await?, other.keys().await?);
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

    /// The same secret under the first key. `None` if it is under that key already.
    pub(crate) async fn reseal(&self, purpose: &str, sealed: &Sealed) -> Result<Option<Sealed>> {
        if sealed.key_id() == self.current().await?.id {
            return Ok(None);
        }
        self.seal(purpose, &self.open(purpose, sealed).await?).await.map(Some)
    }

    /// The ids of the keys, in their order. An id tells nothing about its key.
    pub(crate) async fn ids(&self) -> Result<Vec<String>> {
        Ok(self.keys().await.map_err(Error::unavailable)?.into_iter().map(|key| key.id).collect())
    }

    /// Tells whether two secrets are the same, and is no help in guessing one. It changes with the first key.
    pub(crate) async fn keyed_digest(&self, secret: &Secret) -> Result<String> {
        let key = derived(&self.current().await?, b"countersign digest v1")?;
        let mac = Hmac::<Sha256>::new_from_slice(&key).map_err(Error::internal)?;
        Ok(hex::encode(mac.chain_update(secret.expose()).finalize().into_bytes()))
    }

    async fn keys(&self) -> Result<Vec<NamedKey>, ConfigError> {
        self.parse(&*self.0.current().await?)
    }

    fn parse(&self, list: &Secret) -> Result<Vec<NamedKey>, ConfigError> {
        let keys: Vec<_> = list.expose().split([',', '\n']).map(str::trim).filter(|key| !key.is_empty()).collect();
        if keys.is_empty() || keys.iter().any(|key| key.chars().count() < MIN_KEY_CHARACTERS) {
            let problem = format!(
                "must be one key, or several separated by commas, each of {MIN_KEY_CHARACTERS} characters or more"
            );
            return Err(ConfigError::new(self.0.variable, problem));
        }
        let id = |key| Digest::of(&format!("countersign key id:{key}")).as_str()[..KEY_ID_CHARACTERS].to_owned();
        Ok(keys.into_iter().map(|key| NamedKey { id: id(key), material: Secret::new(key) }).collect())
    }
}

/// `v1.<key id>.<nonce and XChaCha20-Poly1305 ciphertext in base64url>`
#[derive(Clone, Serialize, Deserialize)]
pub struct Sealed(String);

impl Sealed {
    pub(crate) fn from_text(text: &str) -> Self {
        Self(text.to_owned())
    }

    /// `None` unless the text has the form of one.
    #[cfg(feature = "operator")]
    pub(crate) fn recognise(text: &str) -> Option<Self> {
        let (key_id, encoded) = text.strip_prefix("v1.")?.split_once('.')?;
        let is_sealed = key_id.len() == KEY_ID_CHARACTERS && BASE64_URL_SAFE_NO_PAD.decode(encoded).is_ok();
        is_sealed.then(|| Self::from_text(text))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn key_id(&self) -> &str {
        self.0.split('.').nth(1).unwrap_or_default()
    }
}

fn cipher(key: &NamedKey) -> Result<XChaCha20Poly1305> {
    Ok(XChaCha20Poly1305::new(&derived(key, b"countersign seal v1")?.into()))
}

fn derived(key: &NamedKey, usage: &[u8]) -> Result<[u8; 32]> {
    let mut derived = [0; 32];
    Hkdf::<Sha256>::new(None, key.material.expose().as_bytes()).expand(usage, &mut derived).map_err(Error::internal)?;
    Ok(derived)
}
