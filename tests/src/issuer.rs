//! An identity provider whose tokens say whatever a test needs. Its keys are made at run time.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeySize, PublicKeyComponents};
use aws_lc_rs::signature::{self, EcdsaKeyPair, Ed25519KeyPair, KeyPair, RsaKeyPair};
use axum::routing::get;
use axum::{Json, Router};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use countersign::internal::base::Clock;
use countersign::internal::base::input::Id;
use http::{HeaderMap, StatusCode, Uri};
use serde_json::{Value, json};
use tokio::task::JoinSet;

use crate::loopback::serve;

pub const AUDIENCE: &str = "our-app";

/// An RSA key is slow to make, so tests share the first.
static FIRST_KEY: LazyLock<Key> = LazyLock::new(|| Key::new("RS256"));

pub struct Issuer {
    pub url: String,
    /// Signs the tokens.
    pub key: Key,
    clock: Clock,
    jwks: Arc<Mutex<Jwks>>,
    _server: JoinSet<()>,
}

/// What it serves.
pub struct Jwks {
    /// Where the keys are.
    pub path: String,
    /// The discovery document, if there is one.
    pub configuration: Option<Value>,
    pub status: StatusCode,
    pub keys: Vec<Value>,
    pub fetches: usize,
    /// That of the last fetch.
    pub authorization: Option<String>,
}

impl Issuer {
    pub async fn start(clock: &Clock) -> Self {
        let key = FIRST_KEY.clone();
        let (path, keys) = ("/.well-known/jwks.json".to_owned(), vec![key.jwk()]);
        let jwks = Arc::new(Mutex::new(Jwks {
            path,
            configuration: None,
            status: StatusCode::OK,
            keys,
            fetches: 0,
            authorization: None,
        }));
        let served = jwks.clone();
        let answer = async move |uri: Uri, headers: HeaderMap| {
            let mut jwks = served.lock().unwrap();
            if uri.path() != jwks.path {
                let found = jwks.configuration.clone().filter(|_| uri.path().ends_with("/openid-configuration"));
                return found.map_or((StatusCode::NOT_FOUND, Json(Value::Null)), |found| (StatusCode::OK, Json(found)));
            }
            jwks.fetches += 1;
            jwks.authorization = headers.get("authorization").map(|value| value.to_str().unwrap().to_owned());
            (jwks.status, Json(json!({"keys": jwks.keys})))
        };
        let (url, server) = serve(Router::new().fallback(get(answer))).await;
        Self { url, key, clock: clock.clone(), jwks, _server: server }
    }

    pub fn variables(&self) -> [(&str, &str); 2] {
        [("OIDC_ISSUER", &self.url), ("OIDC_AUDIENCES", AUDIENCE)]
    }

    pub fn jwks(&self) -> MutexGuard<'_, Jwks> {
        self.jwks.lock().unwrap()
    }

    /// Moves the keys to `path`, and says so in a discovery document for `issuer`.
    pub fn announce(&self, issuer: &str, path: &str) {
        let mut jwks = self.jwks();
        jwks.configuration = Some(json!({"issuer": issuer, "jwks_uri": format!("{}{path}", self.url)}));
        jwks.path = path.to_owned();
    }

    /// A good token's claims, for an hour, with `changes`. A null removes a claim.
    pub fn claims(&self, subject: &str, changes: Value) -> Value {
        let now = self.clock.now().seconds();
        let mut claims = json!({
            "iss": self.url, "aud": AUDIENCE, "sub": subject, "sid": "first", "jti": Id::random("jwt"),
            "iat": now, "exp": now + 3600, "email": format!("{subject}@example.com"), "email_verified": true,
        });
        let fields = claims.as_object_mut().unwrap();
        fields.extend(changes.as_object().unwrap().clone());
        fields.retain(|_, value| !value.is_null());
        claims
    }

    pub fn token(&self, subject: &str, changes: Value) -> String {
        self.key.sign(&self.claims(subject, changes))
    }
}

#[derive(Clone)]
pub struct Key {
    pub id: Option<String>,
    /// An RSA key signs under either `RS256` or `PS256`.
    pub algorithm: &'static str,
    pair: Arc<Pair>,
}

enum Pair {
    Rsa(RsaKeyPair),
    Ecdsa(EcdsaKeyPair),
    Ed25519(Ed25519KeyPair),
}

impl Key {
    pub fn new(algorithm: &'static str) -> Self {
        let pair = match algorithm {
            "ES256" => Pair::Ecdsa(EcdsaKeyPair::generate(&signature::ECDSA_P256_SHA256_FIXED_SIGNING).unwrap()),
            "EdDSA" => Pair::Ed25519(Ed25519KeyPair::generate().unwrap()),
            _ => Pair::Rsa(RsaKeyPair::generate(KeySize::Rsa2048).unwrap()),
        };
        Self { id: Some(Id::random("key").to_string()), algorithm, pair: Arc::new(pair) }
    }

    pub fn jwk(&self) -> Value {
        let mut jwk = match &*self.pair {
            Pair::Rsa(pair) => {
                let PublicKeyComponents::<Vec<u8>> { n, e } = pair.public_key().into();
                json!({"kty": "RSA", "n": encode(n), "e": encode(e)})
            }
            Pair::Ecdsa(pair) => {
                let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
                json!({"kty": "EC", "crv": "P-256", "x": encode(x), "y": encode(y)})
            }
            Pair::Ed25519(pair) => json!({"kty": "OKP", "crv": "Ed25519", "x": encode(pair.public_key())}),
        };
        (jwk["kid"], jwk["alg"], jwk["use"]) = (json!(self.id), json!(self.algorithm), json!("sig"));
        jwk
    }

    pub fn sign(&self, claims: &Value) -> String {
        self.sign_with(json!({}), claims)
    }

    pub fn sign_with(&self, mut header: Value, claims: &Value) -> String {
        header["alg"] = json!(self.algorithm);
        self.id.iter().for_each(|id| header["kid"] = json!(id));
        jwt(&header, claims, |message| match &*self.pair {
            Pair::Rsa(pair) => {
                let is_pss = self.algorithm == "PS256";
                let padding = if is_pss { &signature::RSA_PSS_SHA256 } else { &signature::RSA_PKCS1_SHA256 };
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(padding, &SystemRandom::new(), message, &mut signature).unwrap();
                signature
            }
            Pair::Ecdsa(pair) => pair.sign(&SystemRandom::new(), message).unwrap().as_ref().to_vec(),
            Pair::Ed25519(pair) => pair.sign(message).as_ref().to_vec(),
        })
    }
}

pub fn jwt(header: &Value, claims: &Value, sign: impl FnOnce(&[u8]) -> Vec<u8>) -> String {
    let message = format!("{}.{}", encode(header.to_string()), encode(claims.to_string()));
    format!("{message}.{}", encode(sign(message.as_bytes())))
}

pub fn encode(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}
