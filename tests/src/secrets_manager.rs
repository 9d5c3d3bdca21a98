//! A stand-in for Secrets Manager that can fail, and that notes who fetched what.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use http::{HeaderMap, StatusCode};
use serde_json::{Value, json};
use tokio::task::JoinSet;

pub struct SecretsManager {
    pub url: String,
    vault: Arc<Mutex<Vault>>,
    _server: JoinSet<()>,
}

#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    Error(u16, &'static str),
    Silence,
}

#[derive(Default)]
struct Vault {
    secrets: BTreeMap<String, String>,
    trouble: Option<Trouble>,
    fetches: Vec<(String, String)>,
}

impl SecretsManager {
    pub async fn start() -> Self {
        let vault = Arc::<Mutex<Vault>>::default();
        let (url, server) = crate::loopback::serve(Router::new().fallback(serve).with_state(vault.clone())).await;
        Self { url, vault, _server: server }
    }

    pub fn store(&self, arn: &str, text: &str) {
        self.vault.lock().unwrap().secrets.insert(arn.to_owned(), text.to_owned());
    }

    pub fn suffer(&self, trouble: Option<Trouble>) {
        self.vault.lock().unwrap().trouble = trouble;
    }

    /// The function and the ARN of each call since this was last asked.
    pub fn take_fetches(&self) -> Vec<(String, String)> {
        std::mem::take(&mut self.vault.lock().unwrap().fetches)
    }
}

async fn serve(State(vault): State<Arc<Mutex<Vault>>>, headers: HeaderMap, body: Bytes) -> (StatusCode, String) {
    assert_eq!(headers["x-amz-target"], "secretsmanager.GetSecretValue");
    let function = headers["authorization"].to_str().unwrap().split(['=', '/']).nth(1).unwrap().to_owned();
    let arn = serde_json::from_slice::<Value>(&body).unwrap()["SecretId"].as_str().unwrap().to_owned();
    let (text, trouble) = {
        let mut vault = vault.lock().unwrap();
        vault.fetches.push((function, arn.clone()));
        (vault.secrets[&arn].clone(), vault.trouble)
    };
    match trouble {
        None => (StatusCode::OK, json!({"SecretString": text}).to_string()),
        Some(Trouble::Error(status, code)) => {
            (StatusCode::from_u16(status).unwrap(), json!({"__type": code, "message": "injected"}).to_string())
        }
        Some(Trouble::Silence) => std::future::pending().await,
    }
}
