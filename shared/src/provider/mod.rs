//! An outside identity provider: its session tokens, the links from its subjects to accounts, and,
//! for Clerk, its Backend API.

pub(crate) mod clerk;
mod jwks;
#[path = "../model/identity.rs"]
pub(crate) mod link;
pub(crate) mod token;

use std::sync::OnceLock;
use std::time::Duration;

use jsonwebtoken::Algorithm;
use url::Url;

pub use clerk::deletion;
pub use link::Identity;

use crate::aws::{Aws, is_loopback, with_sources};
use crate::clock::Clock;
use crate::config::{ConfigError, Env};
use crate::error::{Code, Error, Result};
use crate::managed_secret::ManagedSecret;

const TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) struct Provider {
    issuer: String,
    audiences: Vec<String>,
    algorithm: Algorithm,
    keys: jwks::Jwks,
    clerk_url: Url,
    clerk_key: ManagedSecret,
    /// Built on first use, which most requests never reach.
    http: OnceLock<reqwest::Client>,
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
            keys: jwks::Jwks::new(url("OIDC_JWKS_URL", &format!("{issuer}/.well-known/jwks.json"))?),
            algorithm: env.choice("OIDC_ALGORITHM", &algorithms)?.unwrap_or(Algorithm::RS256),
            clerk_url: url("CLERK_API_URL", "https://api.clerk.com/v1")?,
            http: OnceLock::new(),
            issuer,
            audiences,
            clerk_key,
        }))
    }

    fn http(&self) -> Result<&reqwest::Client> {
        if let Some(client) = self.http.get() {
            return Ok(client);
        }
        let tls = rustls::ClientConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into())
            .with_safe_default_protocol_versions()
            .map_err(Error::internal)?
            .with_root_certificates(rustls::RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() })
            .with_no_client_auth();
        let builder = reqwest::Client::builder().tls_backend_preconfigured(tls).no_proxy().timeout(TIMEOUT);
        let client = builder.redirect(reqwest::redirect::Policy::none()).build().map_err(Error::internal)?;
        Ok(self.http.get_or_init(|| client))
    }
}

/// Providers and people disagree on whether an issuer or an origin ends with one.
fn without_slash(text: &str) -> &str {
    text.trim_end_matches('/')
}

fn secure_url(variable: &str, text: &str) -> Result<Url, ConfigError> {
    (Url::parse(text).ok().filter(|url| url.scheme() == "https" || url.scheme() == "http" && is_loopback(url)))
        .ok_or_else(|| ConfigError::new(variable, "must be an https URL"))
}

fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::new(Code::ProviderUnavailable, "Could not reach verification service").retry_after(5).caused_by(cause)
}

fn unreachable(error: reqwest::Error) -> Error {
    unavailable(with_sources(&error))
}
