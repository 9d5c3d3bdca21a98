//! Which sign-in a token belongs to.

use serde_json::Value;

use crate::base::{Digest, Secret};

/// Best first. `auth_time` only names a sign-in, and is never proof of a recent one.
const CLAIMS: [&str; 4] = ["sid", "origin_jti", "session_id", "auth_time"];
/// The first release knew only these, and its stored sessions go by their bare values.
const FIRST_CLAIMS: [&str; 2] = ["sid", "origin_jti"];
/// These name a person, and so stay the same from one sign-in to the next.
const PERSONAL: [&str; 8] = ["sub", "oid", "uid", "user_id", "email", "username", "preferred_username", "upn"];

pub(crate) struct SignIn {
    /// The same for every token of one sign-in, if a claim says which that is.
    pub name: String,
    pub claim: Option<String>,
    /// Every sign-in of this person has that name.
    pub is_shared: bool,
    /// Its name in the first release, which took this one token for a session.
    pub first_name: Option<String>,
}

impl SignIn {
    /// `chosen` is the operator's claim.
    pub(super) fn of(token: &Secret, claims: &Value, chosen: Option<&str>) -> Self {
        // Without the signature, which under ECDSA anyone can turn into a second valid one.
        let digest = Digest::of(token.expose().rsplit_once('.').map_or("", |(signed, _)| signed)).as_str().to_owned();
        let found = chosen.into_iter().chain(CLAIMS).find_map(|claim| Some((claim, text(&claims[claim])?)));
        let Some((claim, value)) = found else {
            return Self { name: digest, claim: None, is_shared: false, first_name: None };
        };
        let is_personal = PERSONAL.contains(&claim) || claims["sub"] == value || value.contains('@');
        Self {
            is_shared: is_personal && !CLAIMS.contains(&claim),
            name: if FIRST_CLAIMS.contains(&claim) { value } else { format!("{claim} {value}") },
            claim: Some(claim.to_owned()),
            first_name: FIRST_CLAIMS
                .iter()
                .all(|claim| claims[claim].as_str().is_none_or(str::is_empty))
                .then_some(digest),
        }
    }
}

/// An `auth_time` of 0 means that it is not known.
fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) if number.as_f64() != Some(0.0) => Some(number.to_string()),
        _ => None,
    }
}
