//! Password hashes that another system made. Anyone who knows an address can have its hash checked, up
//! to twice in a request, by a function with 512 MB, a third of a core and 20 seconds.

use argon2::password_hash::phc;
use argon2::{Algorithm, Params, Version};

use super::pbkdf2::checked_pbkdf2;
use crate::base::tidy;
use crate::model::{PREHASHED, PasswordHash};

const MAX_BCRYPT_COST: u32 = 14;
const MAX_ARGON2_KIB: u32 = 256 * 1024;
const MAX_ARGON2_KIB_PASSES: u64 = 1024 * 1024;
const MAX_ARGON2_LANES: u32 = 64;

/// What Spring Security and Django put before an ordinary hash.
const LABELS: [&str; 4] = ["{bcrypt}", "{argon2}", "bcrypt$", "argon2"];

#[derive(Debug)]
pub enum Unusable {
    /// It looks like no scheme's hash, so it may be the password itself.
    NoHash,
    /// With why.
    Hash(&'static str),
}

/// `hasher` is the exporter's name for the scheme. Some schemes look like bcrypt and are not.
pub fn imported_hash(text: &str, hasher: Option<&str>) -> Result<PasswordHash, Unusable> {
    let whole = tidy(text);
    let text = LABELS.iter().find_map(|label| whole.strip_prefix(label)).unwrap_or(whole);
    let expected = match hasher.map(|hasher| tidy(hasher).to_ascii_lowercase()).as_deref() {
        None | Some("pbkdf2") => "",
        Some("bcrypt") => "$2",
        Some("argon2" | "argon2i" | "argon2d" | "argon2id") => "$argon2",
        Some("bcrypt_sha256_django") => PREHASHED,
        Some("pbkdf2_sha256_django") => "pbkdf2_sha256$",
        Some(_) => return Err(Unusable::Hash("was made by another hasher than those that can be checked here")),
    };
    let checked = if !text.starts_with(expected) {
        Err("is not a hash of the kind that the row's hasher names")
    } else if text.starts_with("$2") && text.matches('$').count() > 1 {
        checked_bcrypt(text)
    } else if let Some(inner) = text.strip_prefix(PREHASHED) {
        checked_bcrypt(inner).map(|_| text.to_owned())
    } else if text.starts_with("$argon2") {
        checked_argon2(text)
    } else if let Some(checked) = checked_pbkdf2(text) {
        checked
    } else if looks_hashed(whole) {
        Err("is not a bcrypt, Argon2 or PBKDF2 hash")
    } else {
        return Err(Unusable::NoHash);
    };
    checked.map(PasswordHash).map_err(Unusable::Hash)
}

/// Every scheme has a long run of hexadecimal or base64 somewhere, and few people choose a password with one.
fn looks_hashed(text: &str) -> bool {
    let runs = text.split(|character: char| !character.is_ascii_alphanumeric() && !"+/._-=".contains(character));
    let is_encoded = |run: &str| {
        let has = |kind: fn(&char) -> bool| run.chars().any(|character| kind(&character));
        run.len() >= 28
            && (run.chars().all(|digit| digit.is_ascii_hexdigit())
                || has(char::is_ascii_uppercase) && has(char::is_ascii_lowercase))
    };
    let is_labelled = text.starts_with('$') && text.matches('$').count() > 1 && text.len() >= 24;
    !text.contains(' ') && (is_labelled || runs.into_iter().any(is_encoded))
}

fn checked_bcrypt(text: &str) -> Result<String, &'static str> {
    const MALFORMED: &str = "is a malformed bcrypt hash";
    match text.parse::<bcrypt::HashParts>().map_err(|_| MALFORMED)?.get_cost() {
        _ if text.starts_with("$2x") => Err("is a $2x$ hash, which marks a faulty bcrypt"),
        0..4 => Err(MALFORMED),
        4..=MAX_BCRYPT_COST => Ok(text.to_owned()),
        _ => Err("has a bcrypt cost above 14, which would exhaust a function"),
    }
}

fn checked_argon2(text: &str) -> Result<String, &'static str> {
    const MALFORMED: &str = "is a malformed Argon2 hash";
    let mut hash = phc::PasswordHash::new(text).map_err(|_| MALFORMED)?;
    // A hash without a version is from before there were two, and the verifier would assume the newer.
    let version = *hash.version.get_or_insert(Version::V0x10.into());
    let params = Params::try_from(&hash).map_err(|_| MALFORMED)?;
    let is_whole = hash.hash.is_some() && ["m", "t", "p"].into_iter().all(|name| hash.params.get(name).is_some());
    if !is_whole || Algorithm::try_from(hash.algorithm.as_str()).is_err() || Version::try_from(version).is_err() {
        Err(MALFORMED)
    } else if !params.keyid().is_empty() {
        Err("is an Argon2 hash that needs a secret key")
    } else if params.m_cost() > MAX_ARGON2_KIB {
        Err("needs more than 256 MiB for Argon2, which would exhaust a function")
    } else if u64::from(params.m_cost()) * u64::from(params.t_cost()) > MAX_ARGON2_KIB_PASSES {
        Err("has an Argon2 cost (memory times passes) above 1 GiB, which would exhaust a function")
    } else if params.p_cost() > MAX_ARGON2_LANES {
        Err("has more than 64 Argon2 lanes")
    } else {
        Ok(hash.to_string())
    }
}
