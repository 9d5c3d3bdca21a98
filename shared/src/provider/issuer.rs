//! The provider that the stack is configured with.

use jsonwebtoken::Algorithm;
use url::Url;

use super::client::LazyClient;
use super::jwks::Jwks;
use crate::base::{Clock, ConfigError, Env, Result, secure_url, without_slash};
use crate::platform::{Aws, ManagedSecret};

pub(crate) struct Provider {
    pub(super) issuer: String,
    pub(super) audiences: Vec<String>,
    pub(super) algorithm: Algorithm,
    pub(super) keys: Jwks,
    pub(super) clerk_url: Url,
    pub(super) clerk_key: ManagedSecret,
    pub(super) http: LazyClient,
}

impl Provider {
    pub fn from_env(env: &Env, aws: &Aws, clock: &Clock) -> Result<Option<Self>, ConfigError> {
        let clerk_key = ManagedSecret::new("CLERK_SECRET_KEY", env, aws, clock)?;
        let Some(issuer) = env.get("OIDC_ISSUER") else {
            return match clerk_key.is_set() || env.get("OIDC_JWKS_URL").or(env.get("OIDC_AUDIENCES")).is_some() {
                true => Err(ConfigError::new("OIDC_ISSUER", "is not set, though other settings of the provider are")),
                false => Ok(None),
            };
        };
        secure_url("OIDC_ISSUER", issuer)?;
        let issuer = without_slash(issuer).to_owned();
        let audiences: Vec<_> = env.list("OIDC_AUDIENCES").map(|audience| without_slash(audience).to_owned()).collect();
        if audiences.is_empty() {
            return Err(ConfigError::new(
                "OIDC_AUDIENCES",
                "must list the client ids, or for Clerk your pages' origins",
            ));
        }
        let url = |name, default: &str| secure_url(name, env.get(name).unwrap_or(default));
        let algorithms = [
            ("RS256", Algorithm::RS256),
            ("PS256", Algorithm::PS256),
            ("ES256", Algorithm::ES256),
            ("EdDSA", Algorithm::EdDSA),
        ];
        Ok(Some(Self {
            keys: Jwks::new(url("OIDC_JWKS_URL", &format!("{issuer}/.well-known/jwks.json"))?),
            algorithm: env.choice("OIDC_ALGORITHM", &algorithms)?.unwrap_or(Algorithm::RS256),
            clerk_url: url("CLERK_API_URL", "https://api.clerk.com/v1")?,
            http: LazyClient::default(),
            issuer,
            audiences,
            clerk_key,
        }))
    }
}
