//! Each provider's token as its documentation describes it, and what `docs/providers.md` says to set for it.

use countersign::internal::base::Clock;
use countersign::internal::base::input::Id;
use countersign_cli::local::Database;
use serde_json::{Value, json};

use crate::World;
use crate::issuer::{Issuer, Key};

pub const SUBJECT: &str = "5a0e7d1c";
pub const ADDRESS: &str = "ada@example.com";
pub const CLIENT: &str = "client_01";

#[derive(Clone)]
pub struct Shape {
    /// As in the first column of the page's table.
    pub name: &'static str,
    /// Under the server's address, as `keys` is.
    pub issuer: &'static str,
    pub keys: &'static str,
    pub has_discovery: bool,
    pub algorithm: &'static str,
    pub audience: &'static str,
    /// Beyond the issuer and the audience. `$URL` is the server's address.
    pub settings: &'static [(&'static str, &'static str)],
    /// `$SESSION` and `$SIGNED_IN` stand for the sign-in's id and time.
    pub claims: Value,
}

const TRUST: (&str, &str) = ("OIDC_TRUST_EMAIL", "true");
const ONE_SESSION: (&str, &str) = ("OIDC_SESSION_CLAIM", "sub");

#[rustfmt::skip]
pub fn shapes() -> Vec<Shape> {
    let plain = Shape {
        name: "", issuer: "", keys: "/.well-known/jwks.json", has_discovery: true, algorithm: "RS256", audience: CLIENT,
        settings: &[], claims: Value::Null,
    };
    let like = || plain.clone();
    let keycloak = || Shape { issuer: "/realms/shop", keys: "/realms/shop/protocol/openid-connect/certs", ..like() };
    vec![
        Shape { name: "Clerk", audience: "https://app.example.com", claims: json!({
            "azp": "https://app.example.com", "sid": "$SESSION", "fva": [3, -1], "v": 2,
            "email": ADDRESS, "email_verified": true,
        }), ..like() },
        Shape { name: "Cognito", issuer: "/eu-west-1_pool", keys: "/eu-west-1_pool/.well-known/jwks.json", claims: json!({
            "aud": CLIENT, "token_use": "id", "origin_jti": "$SESSION", "auth_time": "$SIGNED_IN",
            "email": ADDRESS, "email_verified": true, "cognito:username": "ada",
        }), ..like() },
        Shape { name: "Auth0, ID token", issuer: "/", claims: json!({
            "aud": CLIENT, "sid": "$SESSION", "email": ADDRESS, "email_verified": true, "nickname": "ada",
        }), ..like() },
        Shape { name: "Auth0, access token", issuer: "/", audience: "https://api.example.com", claims: json!({
            "aud": ["https://api.example.com", "https://shop.example.com/userinfo"], "azp": CLIENT, "scope": "openid",
            "https://app.example.com/email": ADDRESS,
        }), settings: &[("OIDC_EMAIL_CLAIM", "https://app.example.com/email"), TRUST, ONE_SESSION], ..like() },
        Shape { name: "Keycloak", claims: json!({
            "aud": CLIENT, "azp": CLIENT, "typ": "ID", "sid": "$SESSION", "email": ADDRESS, "email_verified": true,
        }), ..keycloak() },
        Shape { name: "Keycloak", claims: json!({
            "aud": ["broker", "account"], "azp": CLIENT, "typ": "Bearer", "sid": "$SESSION",
            "email": ADDRESS, "email_verified": true, "realm_access": {"roles": ["admin"]},
        }), ..keycloak() },
        Shape {
            name: "Supabase", issuer: "/auth/v1", keys: "/auth/v1/.well-known/jwks.json", has_discovery: false,
            algorithm: "ES256", audience: "authenticated", settings: &[("OIDC_ALGORITHM", "ES256"), TRUST], claims: json!({
            "aud": "authenticated", "role": "authenticated", "session_id": "$SESSION", "email": ADDRESS, "phone": "",
            "user_metadata": {"email": "edited@example.com", "email_verified": true}, "is_anonymous": false,
        }) },
        Shape { name: "Firebase", issuer: "/shop-1", keys: "/service_accounts/v1/jwk/securetoken", audience: "shop-1", claims: json!({
            "aud": "shop-1", "auth_time": "$SIGNED_IN", "user_id": SUBJECT, "email": ADDRESS, "email_verified": true,
            "firebase": {"sign_in_provider": "password"},
        }), ..like() },
        Shape { name: "Google", keys: "/oauth2/v3/certs", settings: &[ONE_SESSION], claims: json!({
            "aud": CLIENT, "azp": CLIENT, "email": ADDRESS, "email_verified": true,
        }), ..like() },
        Shape { name: "Entra", issuer: "/tenant/v2.0", keys: "/tenant/discovery/v2.0/keys", claims: json!({
            "aud": CLIENT, "tid": "tenant", "oid": "0f3c", "sid": "$SESSION", "email": ADDRESS, "xms_edov": true,
            "preferred_username": "other@example.com",
        }), ..like() },
        Shape { name: "Okta", issuer: "/oauth2/default", keys: "/oauth2/default/v1/keys", settings: &[TRUST], claims: json!({
            "aud": CLIENT, "auth_time": "$SIGNED_IN", "amr": ["pwd"], "email": ADDRESS,
        }), ..like() },
        Shape {
            name: "Better Auth", keys: "/api/auth/jwks", has_discovery: false, algorithm: "EdDSA", audience: "$URL",
            settings: &[("OIDC_ALGORITHM", "EdDSA"), ("OIDC_JWKS_URL", "$URL/api/auth/jwks"), ONE_SESSION], claims: json!({
            "aud": "$URL", "id": SUBJECT, "name": "Ada", "email": ADDRESS, "emailVerified": true,
        }), ..like() },
        Shape { name: "WorkOS", issuer: "/user_management/client_01", keys: "/sso/jwks/client_01", claims: json!({
            "sid": "$SESSION", "org_id": "org_1", "role": "admin", "email": ADDRESS, "email_verified": true,
        }), ..like() },
    ]
}

/// A provider that is running.
pub struct Imitation {
    pub shape: Shape,
    pub issuer: Issuer,
}

impl Shape {
    pub fn named(name: &str) -> Self {
        shapes().into_iter().rfind(|shape| shape.name == name).unwrap()
    }

    pub async fn start(self, clock: &Clock) -> Imitation {
        let mut issuer = Issuer::start(clock).await;
        if self.algorithm != issuer.key.algorithm {
            issuer.key = Key::new(self.algorithm);
            issuer.jwks().keys = vec![issuer.key.jwk()];
        }
        issuer.announce(&format!("{}{}", issuer.url, self.issuer), self.keys);
        issuer.jwks().configuration.take_if(|_| !self.has_discovery);
        Imitation { shape: self, issuer }
    }
}

impl Imitation {
    /// The issuer and the audience come first.
    pub fn variables(&self) -> Vec<(&'static str, String)> {
        let Shape { issuer, audience, settings, .. } = self.shape;
        let others = [("OIDC_AUDIENCES", audience)].into_iter().chain(settings.iter().copied());
        let others = others.map(|(name, value)| (name, value.replace("$URL", &self.issuer.url)));
        [("OIDC_ISSUER", format!("{}{issuer}", self.issuer.url))].into_iter().chain(others).collect()
    }

    /// A world that trusts it.
    pub async fn world(&self, clock: Clock) -> World {
        let variables = self.variables();
        let variables = Vec::from_iter(variables.iter().map(|(name, value)| (*name, value.as_str())));
        World::on(Database::in_memory().await.unwrap(), clock, &variables).await
    }

    /// A new token of the sign-in that was made at this second, with `changes` to its claims.
    pub fn token(&self, signed_in_at: i64, changes: Value) -> String {
        let own = (self.shape.claims.to_string().replace("$URL", &self.issuer.url))
            .replace("\"$SIGNED_IN\"", &signed_in_at.to_string())
            .replace("$SESSION", &format!("session_{signed_in_at}"));
        let mut claims = json!({
            "iss": self.variables()[0].1, "jti": Id::random("jwt"),
            "aud": null, "sid": null, "email": null, "email_verified": null,
        });
        for part in [serde_json::from_str(&own).unwrap(), changes] {
            claims.as_object_mut().unwrap().extend(part.as_object().unwrap().clone());
        }
        self.issuer.token(SUBJECT, claims)
    }
}
