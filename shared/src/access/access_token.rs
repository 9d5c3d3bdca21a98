//! The access token, an HS256 JWT. It only names a session and an account: what they may do is
//! read from the table on every request.

use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::base::input::Id;
use crate::base::{Code, Error, Result, Secret};
use crate::http::Context;
use crate::model::Account;

const ISSUER: &str = "countersign";

#[derive(Deserialize)]
pub(super) struct Claims {
    pub sub: Id,
    pub sid: Id,
    pub exp: i64,
}

pub(super) async fn issue(context: &Context, account: &Account, session: &Id) -> Result<Secret> {
    let (config, now) = (&context.services.config, context.now.seconds());
    let key = context.services.signing_keys.current().await?;
    let claims = json!({
        "sub": account.id, "email": account.email, "role": account.role, "sid": session, "jti": Id::random("jwt"),
        "iat": now, "exp": now + config.access_token_seconds, "iss": ISSUER, "aud": config.stack_name,
    });
    let mut header = Header::new(Algorithm::HS256);
    header.kid = Some(key.id);
    let key = EncodingKey::from_secret(key.material.expose().as_bytes()).map_err(Error::internal)?;
    jsonwebtoken::encode(&header, &claims, &key).map(Secret::new).map_err(Error::internal)
}

/// Checks everything but expiry, which the caller judges by the request's own clock.
pub(super) async fn read(context: &Context, token: &Secret) -> Result<Claims> {
    let key_id = jsonwebtoken::decode_header(token.expose()).ok().and_then(|header| header.kid).ok_or_else(invalid)?;
    let key = context.services.signing_keys.find(&key_id).await?.ok_or_else(invalid)?;
    let key = DecodingKey::from_secret(key.material.expose().as_bytes()).map_err(Error::internal)?;
    let mut validation = Validation::new(Algorithm::HS256);
    validation.validate_exp = false;
    validation.set_issuer(&[ISSUER]);
    validation.set_audience(&[&context.services.config.stack_name]);
    validation.set_required_spec_claims(&["exp", "iss", "aud", "sub"]);
    Ok(jsonwebtoken::decode(token.expose(), &key, &validation).map_err(|_| invalid())?.claims)
}

pub(super) fn looks_ours(token: &Secret) -> bool {
    jsonwebtoken::decode_header(token.expose()).is_ok_and(|header| header.alg == Algorithm::HS256)
}

/// Whether it says that it is from this stack, which only `read` can confirm.
pub(super) fn is_addressed_to_us(context: &Context, token: &Secret) -> bool {
    jsonwebtoken::dangerous::insecure_decode_claims::<Value>(token.expose())
        .is_ok_and(|claims| claims["iss"] == ISSUER && claims["aud"] == context.services.config.stack_name)
}

pub(super) fn invalid() -> Error {
    Error::new(Code::Unauthorized, "The access token is not valid. Sign in again.")
}
