//! An imported PBKDF2 hash, stored as `$pbkdf2-sha256$i=ITERATIONS$SALT$HASH`.

use std::num::NonZeroU32;

use aws_lc_rs::pbkdf2::{self, Algorithm};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;

pub(crate) struct Pbkdf2 {
    pub digest: &'static Sha,
    pub iterations: NonZeroU32,
    pub salt: Vec<u8>,
    pub hash: Vec<u8>,
}

pub(crate) struct Sha {
    name: &'static str,
    algorithm: &'static Algorithm,
}

static DIGESTS: [Sha; 3] = [
    Sha { name: "sha1", algorithm: &pbkdf2::PBKDF2_HMAC_SHA1 },
    Sha { name: "sha256", algorithm: &pbkdf2::PBKDF2_HMAC_SHA256 },
    Sha { name: "sha512", algorithm: &pbkdf2::PBKDF2_HMAC_SHA512 },
];

impl Sha {
    pub fn named(name: &str) -> Option<&'static Self> {
        DIGESTS.iter().find(|digest| digest.name == name)
    }
}

impl Pbkdf2 {
    pub fn stored(text: &str) -> Option<Self> {
        let [digest, iterations, salt, hash] =
            Vec::from_iter(text.strip_prefix("$pbkdf2-")?.split('$')).try_into().ok()?;
        Some(Self {
            digest: Sha::named(digest)?,
            iterations: iterations.strip_prefix("i=")?.parse().ok()?,
            salt: BASE64_STANDARD_NO_PAD.decode(salt).ok()?,
            hash: BASE64_STANDARD_NO_PAD.decode(hash).ok()?,
        })
    }

    pub fn matches(&self, password: &str) -> bool {
        pbkdf2::verify(*self.digest.algorithm, self.iterations, &self.salt, password.as_bytes(), &self.hash).is_ok()
    }
}

impl std::fmt::Display for Pbkdf2 {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [salt, hash] = [&self.salt, &self.hash].map(|bytes| BASE64_STANDARD_NO_PAD.encode(bytes));
        write!(formatter, "$pbkdf2-{}$i={}${salt}${hash}", self.digest.name, self.iterations)
    }
}
