//! A small client for the API, for the commands that talk to a running instance.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use countersign::ConfigError;
use countersign::internal::base::input::Origin;
use http::{HeaderMap, Method};
use serde_json::Value;

#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    pub url: String,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    /// `Null` if it is not JSON.
    pub body: Value,
}

impl Client {
    pub fn new(url: &str) -> Result<Self> {
        // Following a redirect would hand a password or a token to whoever it names.
        let mut builder =
            reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).timeout(Duration::from_secs(60));
        if url.starts_with("http://") {
            // Loopback needs neither a proxy nor the time that loading a trust store takes.
            builder = builder.no_proxy().tls_certs_only([]);
        }
        // Fails only if a provider is installed already.
        let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
        Ok(Self { http: builder.build()?, url: url.trim_end_matches('/').to_owned(), headers: Vec::new() })
    }

    /// For an address that a person gave as `--url`, and that will be sent a secret.
    pub fn of_stack(url: &str) -> Result<Self> {
        let unsafe_url =
            |_| ConfigError::new("--url", "must be the stack's https address, or an http one on localhost");
        Self::new(Origin::parse(url).map_err(unsafe_url)?.as_str())
    }

    /// A copy that sends this header, in place of any earlier one of the same name.
    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.retain(|(earlier, _)| earlier != name);
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub fn signed_in(&self, access_token: &str) -> Self {
        self.with("authorization", &format!("Bearer {access_token}"))
    }

    pub async fn get(&self, path: &str) -> Result<Answer> {
        self.send("GET", path, Vec::new()).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Result<Answer> {
        self.send("POST", path, body.to_string().into_bytes()).await
    }

    pub async fn send(&self, method: &str, path: &str, body: Vec<u8>) -> Result<Answer> {
        let response = self.exchange(method, path, body).await?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        Ok(Answer { status, headers, body: serde_json::from_slice(&response.bytes().await?).unwrap_or_default() })
    }

    /// As `send`, with the answer's body still unread.
    pub async fn exchange(&self, method: &str, path: &str, body: Vec<u8>) -> Result<reqwest::Response> {
        let mut request = self.http.request(Method::from_bytes(method.as_bytes())?, format!("{}{path}", self.url));
        if !body.is_empty() && self.headers.iter().all(|(name, _)| name != "content-type") {
            request = request.header("content-type", "application/json");
        }
        let request =
            self.headers.iter().fold(request.body(body), |request, (name, value)| request.header(name, value));
        request.send().await.with_context(|| format!("{} did not answer", self.url))
    }
}

impl Answer {
    /// The body, or else the refusal in the server's words.
    pub fn success(self) -> Result<Value> {
        match self.body["message"].as_str() {
            _ if self.status < 300 && self.body.is_object() => Ok(self.body),
            Some(message) => bail!("{message}"),
            None => bail!("the answer, with status {}, is not Countersign's; check the address", self.status),
        }
    }

    /// A text field of a successful answer.
    pub fn field(&self, name: &str) -> Result<String> {
        match self.body[name].as_str() {
            Some(text) if self.status < 300 => Ok(text.to_owned()),
            _ => bail!("expected `{name}`, but the answer was {} {}", self.status, self.body),
        }
    }
}

/// The parts of a challenge that a proof repeats, so that its token is for exactly what was shown.
pub fn intent_of(challenge: &Value) -> Value {
    let parts = ["action", "target", "params", "basis"].into_iter();
    Value::Object(parts.filter_map(|part| Some((part.to_owned(), challenge.get(part)?.clone()))).collect())
}
