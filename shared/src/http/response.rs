//! Answers, and the one place where an error becomes HTTP.

use http::{HeaderMap, HeaderValue};
use serde::Serialize;
use serde_json::{Value, json};

use crate::base::{Code, Error, json};

pub struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Response {
    pub fn new(status: u16, body: String) -> Self {
        let response = Self { status, headers: HeaderMap::new(), body };
        response.header("cache-control", "no-store").header("x-content-type-options", "nosniff")
    }

    pub fn json(status: u16, body: impl Serialize) -> Self {
        Self::new(status, json::text(&json!(body))).header("content-type", "application/json")
    }

    pub fn ok(body: impl Serialize) -> Self {
        Self::json(200, body)
    }

    pub fn no_content() -> Self {
        Self::new(204, String::new())
    }

    /// Adds a header. Every caller builds its value from checked parts.
    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        if let Ok(value) = HeaderValue::from_str(value) {
            self.headers.append(name, value);
        }
        self
    }

    /// For `HEAD`, whose answer still tells the body's length.
    pub(super) fn without_body(mut self) -> Self {
        match std::mem::take(&mut self.body).len() {
            0 => self,
            length => self.header("content-length", &length.to_string()),
        }
    }

    pub fn error(error: &Error, path: &str, request_id: &str) -> Self {
        let details = &error.0;
        let challenge = details.extra.contains_key("challenge");
        let status = if challenge && path.starts_with("/api/auth-client/") { 401 } else { details.code.status() };
        let mut body = details.extra.clone();
        body.insert("error".to_owned(), details.code.name().into());
        body.insert("message".to_owned(), details.message.as_str().into());
        body.insert("requestId".to_owned(), request_id.into());
        let mut response = Self::json(status, Value::Object(body));
        if let Some(seconds) = details.retry_after {
            response = response.header("retry-after", &seconds.to_string());
        }
        match details.code {
            // RFC 9470, the challenge to step up.
            _ if challenge && status == 401 => response.header(
                "www-authenticate",
                r#"Bearer error="insufficient_user_authentication", error_description="Reauthentication required", max_age="0""#,
            ),
            Code::TokenExpired => response.header("www-authenticate", r#"Bearer error="invalid_token""#),
            Code::Unauthorized => response.header("www-authenticate", "Bearer"),
            _ => response,
        }
    }
}
