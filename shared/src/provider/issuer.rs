//! The provider that the stack is configured with.

use jsonwebtoken::Algorithm;
use url::Url;

use super::address::{AddressRule, claim_name};
use super::audience::Audiences;
use super::client::LazyClient;
use super::jwks::Jwks;
use crate::base::{ConfigError, Env, Result, secure_url, without_slash};
use crate::platform::ManagedSecret;

pub(super) const ALGORITHMS: [(&str, Algorithm); 4] = [
    ("RS256", Algorithm::RS256),
    ("PS256", Algorithm::PS256),
    ("ES256", Algorithm::ES256),
    ("EdDSA", Algorithm::EdDSA),
];

/// The others have defaults that a template passes on.
const NEED_AN_ISSUER: [&str; 4] = ["OIDC_AUDIENCES", "OIDC_JWKS_URL", "OIDC_EMAIL_CLAIM", "OIDC_SESSION_CLAIM"];

pub(crate) struct Provider {
    pub(super) issuer: String,
    pub(super) audiences: Audiences,
    pub(super) algorithm: Algorithm,
    pub(super) keys: Jwks,
    pub(super) addresses: AddressRule,
    pub(super) session_claim: Option<String>,
    pub(super) clerk_url: Url,
    pub(super) clerk_key: ManagedSecret,
    pub(super) http: LazyClient,
}

impl Provider {
    pub const CLERK_KEY: &'static str = "CLERK_SECRET_KEY";

    pub fn from_env(env: &Env, clerk_key: ManagedSecret) -> Result<Option<Self>, ConfigError> {
        let Some(issuer) = env.get("OIDC_ISSUER") else {
            return match clerk_key.is_set() || NEED_AN_ISSUER.iter().any(|name| env.get(name).is_some()) {
                true => Err(ConfigError::new("OIDC_ISSUER", "is not set, though other settings of the provider are")),
                false => Ok(None),
            };
        };
        secure_url("OIDC_ISSUER", issuer)?;
        let issuer = without_slash(issuer).to_owned();
        Ok(Some(Self {
            audiences: Audiences::from_env(env)?,
            keys: Jwks::from_env(env, &issuer)?,
            algorithm: env.choice("OIDC_ALGORITHM", &ALGORITHMS)?.unwrap_or(Algorithm::RS256),
            addresses: AddressRule::from_env(env)?,
            session_claim: claim_name(env, "OIDC_SESSION_CLAIM")?,
            clerk_url: secure_url("CLERK_API_URL", env.get("CLERK_API_URL").unwrap_or("https://api.clerk.com/v1"))?,
            http: LazyClient::default(),
            issuer,
            clerk_key,
        }))
    }
}
