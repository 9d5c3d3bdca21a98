//! The connection to the provider, and the error for one that fails.

use std::sync::OnceLock;
use std::time::Duration;

use crate::base::{Code, Error, Result};
use crate::platform::with_sources;

const TIMEOUT: Duration = Duration::from_secs(5);

/// Built on first use, which most requests never reach.
#[derive(Default)]
pub(super) struct LazyClient(OnceLock<reqwest::Client>);

impl LazyClient {
    pub fn get(&self) -> Result<&reqwest::Client> {
        if let Some(client) = self.0.get() {
            return Ok(client);
        }
        let tls = rustls::ClientConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into())
            .with_safe_default_protocol_versions()
            .map_err(Error::internal)?
            .with_root_certificates(rustls::RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() })
            .with_no_client_auth();
        let builder = reqwest::Client::builder().tls_backend_preconfigured(tls).no_proxy().timeout(TIMEOUT);
        let client = builder.redirect(reqwest::redirect::Policy::none()).build().map_err(Error::internal)?;
        Ok(self.0.get_or_init(|| client))
    }
}

pub(super) fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::new(Code::ProviderUnavailable, "Could not reach verification service").retry_after(5).caused_by(cause)
}

pub(super) fn unreachable(error: reqwest::Error) -> Error {
    unavailable(with_sources(&error))
}
