//! Password hashes that another system made. Anyone who knows an address can have its hash checked, up
//! to twice in a request, by a function with 512 MB, a third of a core and 20 seconds.

use argon2::password_hash::phc;
use argon2::{Algorithm, Params, Version};

use crate::base::tidy;
use crate::model::PasswordHash;

const MAX_BCRYPT_COST: u32 = 14;
const MAX_ARGON2_KIB: u32 = 256 * 1024;
const MAX_ARGON2_KIB_PASSES: u64 = 1024 * 1024;
const MAX_ARGON2_LANES: u32 = 64;

/// What Spring Security and Django put before an ordinary hash.
const LABELS: [&str; 4] = ["{bcrypt}", "{argon2}", "bcrypt$", "argon2"];

/// `hasher` is the exporter's name for the scheme. Some schemes look like bcrypt and are not.
pub fn imported_hash(text: &str, hasher: Option<&str>) -> Result<PasswordHash, &'static str> {
    let text = tidy(text);
    let text = LABELS.iter().find_map(|label| text.strip_prefix(label)).unwrap_or(text);
    let expected = match hasher.map(|hasher| tidy(hasher).to_ascii_lowercase()).as_deref() {
        None => "",
        Some("bcrypt") => "$2",
        Some("argon2" | "argon2i" | "argon2d" | "argon2id") => "$argon2",
        Some(_) => return Err("was made by another hasher than bcrypt or Argon2"),
    };
    if !text.starts_with(expected) {
        Err("is not a hash of the kind that the row's hasher names")
    } else if text.starts_with("$2") {
        checked_bcrypt(text).map(PasswordHash)
    } else if text.starts_with("$argon2") {
        checked_argon2(text).map(PasswordHash)
    } else {
        Err("is not a bcrypt or Argon2 hash, and plain-text passwords are never imported")
    }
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
