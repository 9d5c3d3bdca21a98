//! A secret and its digest are different types, and neither prints itself.

use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest as _, Sha256};
use subtle::ConstantTimeEq;

use super::error::{Error, Result};
use super::text::tidy;

/// Text that must reach no log, audit record or error. It serialises as `true`, which is how an
/// intent shows that a secret is part of it.
#[derive(Clone, Deserialize)]
pub struct Secret(String);

impl Secret {
    /// Wraps text that is secret.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// The text itself.
    pub fn expose(&self) -> &str {
        &self.0
    }

    /// 32 random bytes as 64 hexadecimal characters.
    pub(crate) fn random() -> Result<Self> {
        Ok(Self(hex::encode(random_bytes::<32>()?)))
    }

    /// A hexadecimal token in its one form, however it was copied.
    pub(crate) fn pasted_hex(&self) -> Self {
        Self(tidy(&self.0).to_ascii_lowercase())
    }

    pub(crate) fn digest(&self) -> Digest {
        Digest::of(&self.0)
    }
}

impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bool(true)
    }
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Secret(..)")
    }
}

/// A SHA-256 digest in hexadecimal, compared in constant time.
#[derive(Clone, Serialize, Deserialize)]
pub struct Digest(String);

impl Digest {
    pub fn of(text: &str) -> Self {
        Self(hex::encode(Sha256::digest(text)))
    }

    /// From hexadecimal, in either case.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        hex::decode(text).ok().filter(|bytes| bytes.len() == 32).map(|bytes| Self(hex::encode(bytes)))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl PartialEq for Digest {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_bytes().ct_eq(other.0.as_bytes()).into()
    }
}

pub(crate) fn random_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(Error::internal)?;
    Ok(bytes)
}
