//! What a stack is configured with when it is deployed.

use cookie::SameSite;

use crate::base::is_loopback;
use crate::base::{ConfigError, DAY, Digest, Env, MINUTE};
use crate::model::{Policy, Retention};

pub struct Config {
    pub table_name: String,
    /// The one dimension of every metric, and the audience of access tokens.
    pub stack_name: String,
    /// Where people open the console, without a trailing slash.
    pub site_url: Option<String>,
    /// The origin of the approval page, which is the stack's own. Without it, that is the one that was called.
    pub page_origin: Option<String>,
    /// The origins that the gateway's CORS rules admit: those that are listed, or else the site's.
    pub cors_origins: Vec<String>,
    /// The origins that may write with a cookie: those that are listed, and the site's.
    pub allowed_origins: Vec<String>,
    pub cookie_domain: Option<String>,
    pub cookie_same_site: SameSite,
    /// False only for `countersign dev`, because Safari keeps no `Secure` cookie from `http://localhost`.
    pub(crate) has_secure_cookies: bool,
    pub access_token_seconds: i64,
    pub(crate) forwarding: Option<Forwarding>,
    pub sign_in_failures_per_ip: usize,
    /// The domain that passkeys belong to, if not the host of `site_url`.
    pub passkey_domain: Option<String>,
    pub view_as: bool,
    pub audit_retention: Retention,
    pub policy: Policy,
}

impl Config {
    pub fn from_env(env: &Env) -> Result<Self, ConfigError> {
        let site_url = env.url("SITE_URL")?;
        let listed = env.origins("ALLOWED_ORIGINS")?;
        let site: Vec<_> = site_url.iter().map(|url| url.origin().ascii_serialization()).collect();
        let same_site = [("strict", SameSite::Strict), ("lax", SameSite::Lax), ("none", SameSite::None)];
        Ok(Self {
            table_name: env.word("TABLE_NAME")?.ok_or_else(|| ConfigError::new("TABLE_NAME", "is not set"))?,
            stack_name: env.word("STACK_NAME")?.unwrap_or_else(|| "countersign".to_owned()),
            site_url: site_url.map(|url| url.as_str().trim_end_matches('/').to_owned()),
            page_origin: env.url("PAGE_ORIGIN")?.map(|url| url.origin().ascii_serialization()),
            allowed_origins: [listed.as_slice(), &site].concat(),
            cors_origins: if listed.is_empty() { site } else { listed },
            cookie_domain: env.word("COOKIE_DOMAIN")?,
            cookie_same_site: env.choice("COOKIE_SAME_SITE", &same_site)?.unwrap_or(SameSite::Strict),
            has_secure_cookies: has_secure_cookies(env)?,
            access_token_seconds: env.number("ACCESS_TOKEN_SECONDS", MINUTE..=DAY)?.unwrap_or(15 * MINUTE),
            forwarding: Forwarding::from_env(env)?,
            sign_in_failures_per_ip: env.number("SIGN_IN_FAILURES_PER_IP", 1..=1000)?.unwrap_or(20),
            passkey_domain: env.word("PASSKEY_DOMAIN")?.map(|domain| domain.to_ascii_lowercase()),
            view_as: env.choice("VIEW_AS", &[("true", true), ("false", false)])?.unwrap_or(false),
            audit_retention: Retention(env.number("AUDIT_RETENTION_DAYS", 0..=Retention::MAX_DAYS)?.unwrap_or(0)),
            policy: read_policy(env)?,
        })
    }
}

/// How the operator's proxies pass on the client's address.
pub(crate) struct Forwarding {
    /// In lower case.
    pub header: String,
    /// The digests of the secrets by which a proxy proves itself.
    pub secrets: Vec<Digest>,
    /// How many proxies add an entry to the header.
    pub proxies: usize,
}

impl Forwarding {
    fn from_env(env: &Env) -> Result<Option<Self>, ConfigError> {
        const SECRETS: &str = "PROXY_SECRET_SHA256";
        let secrets: Option<Vec<_>> = env.list(SECRETS).map(Digest::parse).collect();
        let secrets = secrets.ok_or_else(|| ConfigError::new(SECRETS, "must be SHA-256 digests in hexadecimal"))?;
        let proxies = env.number("TRUSTED_PROXIES", 1..=10)?.unwrap_or(1);
        if proxies > 1 && secrets.is_empty() {
            return Err(ConfigError::new("TRUSTED_PROXIES", format!("needs {SECRETS}")));
        }
        let Some(header) = env.word("CLIENT_IP_HEADER")? else {
            return if secrets.is_empty() {
                Ok(None)
            } else {
                Err(ConfigError::new(SECRETS, "needs CLIENT_IP_HEADER"))
            };
        };
        // A load balancer writes that one header itself, and so needs no secret.
        if secrets.is_empty() && !header.eq_ignore_ascii_case("x-forwarded-for") {
            return Err(ConfigError::new("CLIENT_IP_HEADER", format!("needs {SECRETS}, or no proxy is believed")));
        }
        if secrets.is_empty() {
            tracing::warn!("without {SECRETS}, the header is believed only behind a load balancer or on this machine");
        }
        Ok(Some(Self { header: header.to_ascii_lowercase(), secrets, proxies }))
    }
}

fn has_secure_cookies(env: &Env) -> Result<bool, ConfigError> {
    let is_secure = env.choice("COOKIE_SECURE", &[("true", true), ("false", false)])?.unwrap_or(true);
    if !is_secure && !env.url("PAGE_ORIGIN")?.is_some_and(|origin| is_loopback(&origin)) {
        return Err(ConfigError::new("COOKIE_SECURE", "can be false only where PAGE_ORIGIN is on this machine"));
    }
    Ok(is_secure)
}

fn read_policy(env: &Env) -> Result<Policy, ConfigError> {
    match env.get("POLICY_FILE") {
        Some(path) => {
            Policy::from_file(path).map_err(|error| ConfigError::new("POLICY_FILE", format!("({path}): {error}")))
        }
        None => Policy::built_in().map_err(|error| ConfigError::new("policy.json", format!("is not valid: {error}"))),
    }
}
