//! The address in a token, and whether it may be believed. Only top-level claims are read: providers keep what
//! their users can edit inside objects such as `user_metadata`.

use serde_json::Value;

use crate::base::input::Email;
use crate::base::{ConfigError, Env};

pub(super) const USUAL_CLAIM: &str = "email";
/// OpenID Connect's, Better Auth's and Entra's. Each speaks of `email`.
const FLAGS: [&str; 3] = ["email_verified", "emailVerified", "xms_edov"];
/// Supabase's, Auth0's and Clerk's.
const EDITABLE: [&str; 2] = ["usermetadata", "unsafemetadata"];

pub(super) struct AddressRule {
    pub claim: String,
    pub is_trusted: bool,
}

/// Why a token gives no address.
#[derive(PartialEq)]
pub(super) enum Doubt {
    Missing,
    Malformed,
    /// A flag calls it unverified.
    Denied,
    /// No flag speaks of it.
    Unconfirmed,
}

impl AddressRule {
    pub fn from_env(env: &Env) -> Result<Self, ConfigError> {
        Ok(Self {
            claim: claim_name(env, "OIDC_EMAIL_CLAIM")?.unwrap_or_else(|| USUAL_CLAIM.to_owned()),
            is_trusted: env.choice("OIDC_TRUST_EMAIL", &[("true", true), ("false", false)])?.unwrap_or(false),
        })
    }

    pub fn address(&self, claims: &Value) -> Result<Email, Doubt> {
        let text = claims[&self.claim].as_str().filter(|text| !text.is_empty()).ok_or(Doubt::Missing)?;
        // A placeholder is somebody else's, or will be.
        let email = Email::parse(text).ok().filter(|email| !email.is_placeholder()).ok_or(Doubt::Malformed)?;
        let its_own = flag(claims, &format!("{}_verified", self.claim));
        let usual = FLAGS.map(|name| flag(claims, name));
        // The usual flags vouch for another claim only if `email` does not hold a different address.
        let is_meant = claims[USUAL_CLAIM].as_str().is_none_or(|usual| Email::parse(usual).as_ref() == Ok(&email));
        if its_own == Some(false) || usual.contains(&Some(false)) {
            Err(Doubt::Denied)
        } else if self.is_trusted || its_own.is_some() || is_meant && usual.contains(&Some(true)) {
            Ok(email)
        } else {
            Err(Doubt::Unconfirmed)
        }
    }
}

/// The claim that a variable names.
pub(super) fn claim_name(env: &Env, variable: &str) -> Result<Option<String>, ConfigError> {
    match env.get(variable) {
        Some(name) if is_editable(name) => Err(ConfigError::new(variable, "names a claim that users can edit")),
        name => Ok(name.map(str::to_owned)),
    }
}

pub(super) fn is_editable(claim: &str) -> bool {
    let letters = claim.to_ascii_lowercase().replace(|character: char| !character.is_ascii_alphabetic(), "");
    EDITABLE.iter().any(|name| letters.contains(name))
}

/// Cognito writes it as text, and Entra sometimes as a digit. Whatever else is there is a no.
fn flag(claims: &Value, name: &str) -> Option<bool> {
    let value = &claims[name];
    (!value.is_null()).then(|| *value == true || *value == "true" || name == "xms_edov" && *value == "1")
}
