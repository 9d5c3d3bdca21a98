//! A provider's session JWT.

use jsonwebtoken::{DecodingKey, Validation};
use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

use super::issuer::Provider;
use super::sign_in::SignIn;
use crate::base::input::{Email, Name};
use crate::base::{Code, Error, Result, Secret, Timestamp, without_slash};
use crate::model::Identity;

/// How far the provider's clock may be ahead of ours. Expiry gets no such allowance.
const SKEW: f64 = 5.0;
pub(crate) const UNKNOWN_KEY: &str = "is signed with an unknown key";

/// What a good token says.
pub(crate) struct Vouched {
    pub identity: Identity,
    pub sign_in: SignIn,
    pub issued_at: i64,
    /// Such a token is good only for signing out.
    pub is_expired: bool,
    /// The subject of whoever acts in their name.
    pub impersonator: Option<String>,
    /// Only if the provider has verified it.
    pub email: Option<Email>,
    pub name: Option<Name>,
}

#[derive(Deserialize)]
struct Required {
    iss: String,
    sub: String,
    exp: f64,
    iat: f64,
    nbf: Option<f64>,
}

impl Provider {
    pub async fn vouch(&self, token: &Secret, now: Timestamp) -> Result<Vouched> {
        let (claims, keys_url) = self.signed_claims(token, now).await?;
        let Required { iss, sub, exp, iat, nbf } = Required::deserialize(&claims).map_err(|_| unsigned_or_lacking())?;
        let seconds = now.seconds() as f64;
        if without_slash(&iss) != self.issuer {
            return Err(refused("comes from another issuer"));
        }
        // A back-channel logout token is signed and addressed like a session's.
        if !self.audiences.admit(&claims, [&self.issuer, keys_url.as_str()]) || !claims["events"].is_null() {
            return Err(refused("is not meant for this service"));
        }
        if iat.max(nbf.unwrap_or(iat)) > seconds + SKEW {
            return Err(refused("is not valid yet"));
        }
        if claims["sts"] == "pending" {
            return Err(Error::forbidden("Finish signing in first."));
        }
        Ok(Vouched {
            identity: Identity::new(&self.issuer, &sub).map_err(|_| refused("names no usable subject"))?,
            sign_in: SignIn::of(token, &claims, self.session_claim.as_deref()),
            issued_at: iat as i64,
            is_expired: exp <= seconds,
            impersonator: impersonator(&claims["act"]),
            email: self.addresses.address(&claims).ok(),
            name: claims["name"].as_str().and_then(|name| Name::parse(name).ok()),
        })
    }

    /// Whether it says that it is from this provider and for this service, which only `vouch` can confirm.
    pub fn is_addressed_to_us(&self, token: &Secret) -> bool {
        jsonwebtoken::dangerous::insecure_decode_claims::<Value>(token.expose()).is_ok_and(|claims| {
            claims["iss"].as_str().map(without_slash) == Some(&self.issuer) && self.audiences.may_admit(&claims)
        })
    }

    /// With where their key came from. The algorithm is the operator's choice and the key's, never the token's.
    async fn signed_claims(&self, token: &Secret, now: Timestamp) -> Result<(Value, Url)> {
        let header = jsonwebtoken::decode_header(token.expose()).map_err(|_| refused("is malformed"))?;
        if header.alg != self.algorithm {
            return Err(refused("is signed with another algorithm"));
        }
        let (key, url) = (self.keys.key(&self.http, header.kid.as_deref(), now).await?)
            .filter(|(key, _)| key.common.key_algorithm.is_none_or(|meant| json!(meant) == json!(self.algorithm)))
            .and_then(|(key, url)| Some((DecodingKey::from_jwk(&key).ok()?, url)))
            .ok_or_else(|| refused(UNKNOWN_KEY))?;
        let mut validation = Validation::new(self.algorithm);
        (validation.validate_exp, validation.validate_aud) = (false, false);
        let decoded = jsonwebtoken::decode(token.expose(), &key, &validation);
        Ok((decoded.map_err(|_| unsigned_or_lacking())?.claims, url))
    }
}

/// Any `act` claim marks an impersonation, even one that names nobody.
fn impersonator(act: &Value) -> Option<String> {
    let subject = act["sub"].as_str().or(act.as_str()).unwrap_or("(unnamed)");
    (!act.is_null()).then(|| subject.chars().take(255).collect())
}

fn unsigned_or_lacking() -> Error {
    refused("has a bad signature or lacks a claim")
}

fn refused(why: &str) -> Error {
    Error::new(Code::Unauthorized, format!("The access token {why}. Sign in again."))
}
