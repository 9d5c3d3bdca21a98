//! A provider's session JWT.

use jsonwebtoken::{DecodingKey, Validation};
use serde::Deserialize;
use serde_json::{Value, json};

use super::issuer::Provider;
use crate::base::input::{Email, Name};
use crate::base::{Code, Digest, Error, Result, Secret, Timestamp, without_slash};
use crate::model::Identity;

/// How far the provider's clock may be ahead of ours. Expiry gets no such allowance.
const SKEW: f64 = 5.0;

/// What a good token says.
pub(crate) struct Vouched {
    pub identity: Identity,
    /// The same for every token of one sign-in, where the provider says which that is.
    pub session: String,
    pub issued_at: i64,
    /// Such a token is good only for signing out.
    pub is_expired: bool,
    pub is_impersonated: bool,
    /// Only if the provider has verified it.
    pub email: Option<Email>,
    pub name: Option<Name>,
}

#[derive(Deserialize)]
struct Claims {
    iss: String,
    sub: String,
    exp: f64,
    iat: f64,
    nbf: Option<f64>,
    #[serde(flatten)]
    rest: Value,
}

impl Provider {
    pub async fn vouch(&self, token: &Secret, now: Timestamp) -> Result<Vouched> {
        let Claims { iss, sub, exp, iat, nbf, rest } = self.signed_claims(token, now).await?;
        let seconds = now.seconds() as f64;
        if without_slash(&iss) != self.issuer {
            return Err(refused("comes from another issuer"));
        }
        // A back-channel logout token is signed and addressed like a session's.
        if !self.is_for_us(&rest) || !rest["events"].is_null() {
            return Err(refused("is not meant for this service"));
        }
        if iat.max(nbf.unwrap_or(iat)) > seconds + SKEW {
            return Err(refused("is not valid yet"));
        }
        if rest["sts"] == "pending" {
            return Err(Error::forbidden("Finish signing in first."));
        }
        let text = |claim: &str| rest[claim].as_str().filter(|text| !text.is_empty());
        let is_verified = rest["email_verified"] == true || rest["email_verified"] == "true";
        Ok(Vouched {
            identity: Identity::new(&self.issuer, &sub).map_err(|_| refused("names no usable subject"))?,
            session: (text("sid").or(text("origin_jti")).map(str::to_owned))
                .unwrap_or_else(|| signed_part(token).as_str().to_owned()),
            issued_at: iat as i64,
            is_expired: exp <= seconds,
            is_impersonated: !rest["act"].is_null(),
            email: text("email").filter(|_| is_verified).and_then(|email| Email::parse(email).ok()),
            name: text("name").and_then(|name| Name::parse(name).ok()),
        })
    }

    /// Whether it says that it is from this provider and for this service, which only `vouch` can confirm.
    pub fn is_addressed_to_us(&self, token: &Secret) -> bool {
        jsonwebtoken::dangerous::insecure_decode_claims::<Value>(token.expose()).is_ok_and(|claims| {
            claims["iss"].as_str().map(without_slash) == Some(&self.issuer) && self.is_for_us(&claims)
        })
    }

    /// The algorithm is the operator's choice and the key's, never the token's.
    async fn signed_claims(&self, token: &Secret, now: Timestamp) -> Result<Claims> {
        let header = jsonwebtoken::decode_header(token.expose()).map_err(|_| refused("is malformed"))?;
        if header.alg != self.algorithm {
            return Err(refused("is signed with another algorithm"));
        }
        let key = (self.keys.key(&self.http, header.kid.as_deref(), now).await?)
            .filter(|key| key.common.key_algorithm.as_ref().is_none_or(|meant| json!(meant) == json!(self.algorithm)))
            .and_then(|key| DecodingKey::from_jwk(&key).ok())
            .ok_or_else(|| refused("is signed with an unknown key"))?;
        let mut validation = Validation::new(self.algorithm);
        (validation.validate_exp, validation.validate_aud) = (false, false);
        let decoded = jsonwebtoken::decode(token.expose(), &key, &validation);
        Ok(decoded.map_err(|_| refused("has a bad signature or lacks a claim"))?.claims)
    }

    /// Cognito's access tokens name the audience in `client_id`, and Clerk's tokens in `azp`.
    fn is_for_us(&self, claims: &Value) -> bool {
        let named = match (&claims["token_use"], &claims["aud"]) {
            (Value::Null, Value::Null) => &claims["azp"],
            (Value::Null, audience) => audience,
            (kind, audience) if kind == "id" => audience,
            (kind, _) if kind == "access" => &claims["client_id"],
            _ => return false,
        };
        let mut named = named.as_array().map_or(std::slice::from_ref(named), Vec::as_slice).iter();
        named.any(|one| one.as_str().is_some_and(|one| self.audiences.iter().any(|ours| ours == without_slash(one))))
    }
}

/// Without the signature, which under ECDSA anyone can turn into a second valid one.
fn signed_part(token: &Secret) -> Digest {
    Digest::of(token.expose().rsplit_once('.').map_or("", |(signed, _)| signed))
}

fn refused(why: &str) -> Error {
    Error::new(Code::Unauthorized, format!("The access token {why}. Sign in again."))
}
