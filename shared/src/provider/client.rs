//! The connection to the provider, and the error for one that fails.

use std::sync::OnceLock;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use http::header::{ACCEPT, AUTHORIZATION, CONTENT_TYPE};
use http::{Method, Request, Response};
use percent_encoding::percent_decode_str;
use serde_json::Value;
use url::Url;

use crate::base::{Code, Error, Result, Secret};
use crate::platform::{Https, Roots, with_sources};

const TIMEOUT: Duration = Duration::from_secs(5);
/// Far above any list of keys or record of a user, and far below a function's memory.
const MAX_ANSWER_BYTES: usize = 4 << 20;

/// Built on first use, which most requests never reach.
#[derive(Default)]
pub(super) struct LazyClient(OnceLock<Https>);

impl LazyClient {
    pub async fn send(
        &self,
        method: Method,
        url: &Url,
        bearer: Option<&Secret>,
        body: Option<&Value>,
    ) -> Result<Response<Bytes>> {
        let mut request = Request::builder().method(method).uri(url.as_str()).header(ACCEPT, "*/*");
        if let Some(credentials) = bearer.map(|key| format!("Bearer {}", key.expose())).or_else(|| basic(url)) {
            request = request.header(AUTHORIZATION, credentials);
        }
        if body.is_some() {
            request = request.header(CONTENT_TYPE, "application/json");
        }
        let request = request.body(body.map(Value::to_string).unwrap_or_default().into()).map_err(unavailable)?;
        let failed = |why: String| unavailable(format!("{}: {why}", url.origin().ascii_serialization() + url.path()));
        match tokio::time::timeout(TIMEOUT, self.get()?.send(request, MAX_ANSWER_BYTES)).await {
            Ok(answer) => answer.map_err(|error| failed(with_sources(&*error))),
            Err(_) => Err(failed("it did not answer in time".to_owned())),
        }
    }

    fn get(&self) -> Result<&Https> {
        if let Some(client) = self.0.get() {
            return Ok(client);
        }
        let client = Https::trusting(Roots::Mozilla).map_err(Error::internal)?.keeping_no_connections();
        Ok(self.0.get_or_init(|| client))
    }
}

/// The user name and password in a URL, as a header.
fn basic(url: &Url) -> Option<String> {
    let pair = format!("{}:{}", url.username(), url.password().unwrap_or_default());
    (pair != ":").then(|| format!("Basic {}", BASE64_STANDARD.encode(Vec::from_iter(percent_decode_str(&pair)))))
}

pub(super) fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::new(Code::ProviderUnavailable, "Could not reach verification service").retry_after(5).caused_by(cause)
}
