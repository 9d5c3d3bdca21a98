//! Which sign-in a token belongs to.

use serde_json::Value;

use crate::base::{Digest, Secret};

/// Best first. `auth_time` only names a sign-in, and is never proof of a recent one.
const CLAIMS: [&str; 4] = ["sid", "origin_jti", "session_id", "auth_time"];
/// The first release knew only these, and its stored sessions go by their bare values.
const FIRST_CLAIMS: [&str; 2] = ["sid", "origin_jti"];
/// These name a person, and so does a claim that ends in `username`.
const PERSONAL: [&str; 6] = ["sub", "oid", "uid", "user_id", "email", "upn"];

pub(crate) struct SignIn {
    /// The same for every token of one sign-in, if a claim says which that is.
    pub name: String,
    pub recurrence: Recurrence,
    /// Its name in the first release, which took this one token for a session.
    pub first_name: Option<String>,
}

/// Whether a later sign-in can have the same name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recurrence {
    Never,
    /// Single sign-on repeats `auth_time`. A token is fresh if it has a `nonce`, which comes from a sign-in.
    Possible {
        is_fresh: bool,
    },
    /// The name is the person's.
    Always,
}

impl SignIn {
    /// `chosen` is the operator's claim.
    pub(super) fn of(token: &Secret, claims: &Value, chosen: Option<&str>) -> Self {
        // Without the signature, which under ECDSA anyone can turn into a second valid one.
        let digest = Digest::of(token.expose().rsplit_once('.').map_or("", |(signed, _)| signed)).as_str().to_owned();
        let Some((claim, value)) = naming_claim(claims, chosen) else {
            return Self { name: digest, recurrence: Recurrence::Never, first_name: None };
        };
        let is_personal =
            PERSONAL.contains(&claim) || claim.ends_with("username") || claims["sub"] == value || value.contains('@');
        Self {
            recurrence: match claim {
                "auth_time" => Recurrence::Possible { is_fresh: claims["nonce"].is_string() },
                _ if is_personal && !CLAIMS.contains(&claim) => Recurrence::Always,
                _ => Recurrence::Never,
            },
            name: if FIRST_CLAIMS.contains(&claim) { value } else { format!("{claim} {value}") },
            first_name: FIRST_CLAIMS
                .iter()
                .all(|claim| claims[claim].as_str().is_none_or(str::is_empty))
                .then_some(digest),
        }
    }

    pub fn may_recur(&self) -> bool {
        self.recurrence != Recurrence::Never
    }

    /// Whether this token, if it was issued after its session ended, is taken for a new sign-in's.
    pub fn may_begin_anew(&self) -> bool {
        matches!(self.recurrence, Recurrence::Always | Recurrence::Possible { is_fresh: true })
    }
}

/// With its value.
pub(super) fn naming_claim<'a>(claims: &Value, chosen: Option<&'a str>) -> Option<(&'a str, String)> {
    chosen.into_iter().chain(CLAIMS).find_map(|claim| Some((claim, text(&claims[claim])?)))
}

/// An `auth_time` of 0 means that it is not known.
fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) if number.as_f64() != Some(0.0) => Some(number.to_string()),
        _ => None,
    }
}
