//! Opens the HTTP client's connections, and can open one before the request that needs it.

use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use aws_smithy_runtime_api::box_error::BoxError;
use futures_util::future::{BoxFuture, ok, poll_fn};
use http::Uri;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use rustls::ClientConfig;
use tower_service::Service;

/// Lambda may start a function long before its first request, and nothing watches a spare for the server's hanging up.
const SPARE_LIFE: Duration = Duration::from_secs(5);

type Connection = <HttpsConnector<HttpConnector> as Service<Uri>>::Response;

/// Its clones share their spare.
#[derive(Clone, Debug)]
pub(super) struct Dialler {
    connector: HttpsConnector<HttpConnector>,
    spare: Arc<Mutex<Option<Spare>>>,
}

#[derive(Debug)]
struct Spare {
    server: Uri,
    until: Instant,
    connection: Connection,
}

impl Dialler {
    pub fn new(tls: ClientConfig) -> Self {
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        let connector = HttpsConnectorBuilder::new().with_tls_config(tls).https_or_http().enable_http1();
        Self { connector: connector.wrap_connector(tcp), spare: Arc::default() }
    }

    /// Completes the handshake, and keeps the connection for the next request to the same scheme, host and port.
    pub async fn open_spare(&self, server: Uri) -> Result<(), BoxError> {
        let mut connector = self.connector.clone();
        poll_fn(|context| connector.poll_ready(context)).await?;
        let connection = connector.call(server.clone()).await?;
        if let Ok(mut spare) = self.spare.lock() {
            *spare = Some(Spare { server, until: Instant::now() + SPARE_LIFE, connection });
        }
        Ok(())
    }

    fn take_spare(&self, server: &Uri, now: Instant) -> Option<Connection> {
        let fits = |spare: &mut Spare| {
            spare.server.scheme() == server.scheme() && spare.server.authority() == server.authority()
        };
        let spare = self.spare.lock().ok()?.take_if(fits)?;
        (now < spare.until).then_some(spare.connection)
    }
}

impl Service<Uri> for Dialler {
    type Response = Connection;
    type Error = BoxError;
    type Future = BoxFuture<'static, Result<Connection, BoxError>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        self.connector.poll_ready(context)
    }

    fn call(&mut self, server: Uri) -> Self::Future {
        match self.take_spare(&server, Instant::now()) {
            Some(connection) => Box::pin(ok(connection)),
            None => self.connector.call(server),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_spare_serves_its_own_server_once_and_only_while_it_is_fresh() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let at = |origin: &str| format!("{origin}:{port}/").parse::<Uri>().unwrap();
        let tls = ClientConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into());
        let tls = tls.with_safe_default_protocol_versions().unwrap();
        let dialler = Dialler::new(tls.with_root_certificates(rustls::RootCertStore::empty()).with_no_client_auth());
        let (server, start) = (at("http://127.0.0.1"), Instant::now());

        dialler.open_spare(server.clone()).await.unwrap();
        for other in [at("https://127.0.0.1"), at("http://localhost"), Uri::from_static("http://127.0.0.1/")] {
            assert!(dialler.take_spare(&other, start).is_none(), "{other}");
        }
        assert!(dialler.take_spare(&server, start).is_some());
        assert!(dialler.take_spare(&server, start).is_none());

        dialler.open_spare(server.clone()).await.unwrap();
        assert!(dialler.take_spare(&server, Instant::now() + SPARE_LIFE).is_none());
    }
}
