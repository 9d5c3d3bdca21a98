//! A request, whichever API Gateway payload carried it.

use http::{HeaderMap, Method};
use serde::de::DeserializeOwned;

use crate::base::{Result, input, tidy};
use crate::store::Paging;

pub struct Request {
    pub id: String,
    pub method: Method,
    /// Without the stage.
    pub path: String,
    pub query: Vec<(String, String)>,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
    pub source_ip: Option<String>,
    /// The host name that the gateway answered on.
    pub domain_name: Option<String>,
}

impl Request {
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        input::fields(input::object(&self.body)?)
    }

    /// Repeats are joined with commas, as payload 2.0 joins them, so both payloads read alike.
    pub fn header(&self, name: &str) -> Option<String> {
        let values: Vec<_> =
            self.headers.get_all(name).iter().map(|value| String::from_utf8_lossy(value.as_bytes())).collect();
        Some(values.join(",").trim().to_owned()).filter(|value| !value.is_empty())
    }

    /// An empty parameter counts as left out, which is how a form sends a blank field.
    pub fn query(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(key, _)| key == name).map(|(_, value)| tidy(value)).filter(|value| !value.is_empty())
    }

    pub fn paging(&self) -> Result<Paging> {
        Paging::parse(self.query("limit"), self.query("cursor"))
    }
}
