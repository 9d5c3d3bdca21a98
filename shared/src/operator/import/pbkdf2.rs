//! The ways in which other systems write a PBKDF2 hash.

use std::num::NonZeroU32;

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};

use crate::model::{Pbkdf2, Sha};

const MAX_ITERATIONS: u32 = 3_000_000;
const MAX_SHA512_ITERATIONS: u32 = 1_500_000;
/// A shorter hash would let wrong passwords in by chance.
const MIN_HASH_BYTES: usize = 16;
const MAX_SALT_BYTES: usize = 1024;

struct Parts<'a> {
    digest: &'a str,
    iterations: NonZeroU32,
    salt: Vec<u8>,
    hash: Vec<u8>,
}

/// In the form that is stored. `None` if it does not say that it is PBKDF2.
pub(super) fn checked_pbkdf2(text: &str) -> Option<Result<String, &'static str>> {
    const MALFORMED: &str = "is a malformed PBKDF2 hash";
    let parts = if text.trim_start_matches('$').starts_with("pbkdf2") { labelled(text) } else { Some(asp_net(text)?) };
    Some(parts.ok_or(MALFORMED).and_then(|Parts { digest, iterations, salt, mut hash }| {
        let (block, limit) = match digest {
            "sha1" => (20, MAX_ITERATIONS),
            "sha256" => (32, MAX_ITERATIONS),
            _ => (64, MAX_SHA512_ITERATIONS),
        };
        let digest = Sha::named(digest).ok_or("is PBKDF2 with another digest than SHA-1, SHA-256 or SHA-512")?;
        if hash.len() < MIN_HASH_BYTES || salt.len() > MAX_SALT_BYTES {
            return Err(MALFORMED);
        }
        if iterations.get() > limit {
            return Err(
                "has more PBKDF2 iterations than 3,000,000 (1,500,000 of SHA-512), which would exhaust a function",
            );
        }
        // Each further block costs all of the iterations again, and a guesser needs only the first.
        hash.truncate(block);
        Ok(Pbkdf2 { digest, iterations, salt, hash }.to_string())
    }))
}

fn labelled(text: &str) -> Option<Parts<'_>> {
    // Passlib writes a dot for the plus.
    let decoded = |text: &str| BASE64_STANDARD_NO_PAD.decode(text.trim_end_matches('=').replace('.', "+")).ok();
    let (digest, iterations, salt, hash) = match Vec::from_iter(text.split('$'))[..] {
        // The PHC form, and Passlib's.
        ["", label, cost, salt, hash] => {
            let digest = if label == "pbkdf2" { "sha1" } else { label.strip_prefix("pbkdf2-")? };
            let iterations = cost.split(',').find_map(|parameter| parameter.strip_prefix("i=")).unwrap_or(cost);
            (digest, iterations, decoded(salt)?, decoded(hash)?)
        }
        // Django's.
        [label, iterations, salt, hash] => (label.strip_prefix("pbkdf2_")?, iterations, salt.into(), decoded(hash)?),
        // Werkzeug's.
        [label, salt, hash] => {
            let (digest, iterations) = label.strip_prefix("pbkdf2:")?.split_once(':')?;
            (digest, iterations, salt.into(), hex::decode(hash).ok()?)
        }
        _ => return None,
    };
    Some(Parts { digest, iterations: iterations.parse().ok()?, salt, hash })
}

/// ASP.NET Identity's second and third versions, which begin with a byte that says which.
fn asp_net(text: &str) -> Option<Parts<'static>> {
    let bytes = BASE64_STANDARD.decode(text).ok()?;
    let (digest, iterations, salt_bytes, rest) = match bytes.split_first()? {
        (0, rest) if rest.len() == 48 => ("sha1", 1000, 16, rest),
        (1, rest) => {
            let number = |place: usize| Some(u32::from_be_bytes(*rest.get(place * 4..)?.first_chunk()?));
            let digest = *["sha1", "sha256", "sha512"].get(usize::try_from(number(0)?).ok()?)?;
            (digest, number(1)?, usize::try_from(number(2)?).ok()?, rest.get(12..)?)
        }
        _ => return None,
    };
    let (salt, hash) = rest.split_at_checked(salt_bytes)?;
    Some(Parts { digest, iterations: NonZeroU32::new(iterations)?, salt: salt.to_vec(), hash: hash.to_vec() })
}
