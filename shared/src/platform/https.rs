//! The one HTTP client, for AWS and for the identity provider: HTTP/1.1 over rustls, on the same hyper that the
//! Lambda runtime links. It follows no redirect and uses no proxy. The SDK's own client would add HTTP/2 to
//! every function.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use aws_smithy_runtime_api::box_error::BoxError;
use aws_smithy_runtime_api::client::connection::{CaptureSmithyConnection, ConnectionMetadata};
use aws_smithy_runtime_api::client::http::{
    HttpConnector, HttpConnectorFuture, SharedHttpClient, SharedHttpConnector, http_client_fn,
};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_types::body::SdkBody;
use bytes::Bytes;
use http::{Request, Response};
use http_body_util::{BodyExt, Limited};
use hyper_util::client::legacy::{Client, connect};
use hyper_util::rt::TokioExecutor;
use rustls::crypto::CryptoProvider;
use rustls::crypto::aws_lc_rs::{default_provider, kx_group};
use rustls::pki_types::TrustAnchor;
use rustls::{ClientConfig, RootCertStore};

use super::dialler::Dialler;

/// For a provider of credentials that sets no time-out of its own. A service's client has a shorter one.
const PATIENCE: Duration = Duration::from_secs(10);

/// Whom a server's certificate may come from.
#[derive(Clone, Copy)]
pub(crate) enum Roots {
    /// Those of Amazon Trust Services.
    Amazon,
    Mozilla,
    /// This machine's, or those in `SSL_CERT_FILE`.
    System,
}

/// Its clones share their connections.
#[derive(Clone, Debug)]
pub(crate) struct Https {
    client: Client<Dialler, SdkBody>,
    dialler: Dialler,
}

impl Https {
    pub fn trusting(roots: Roots) -> Result<Self, rustls::Error> {
        let tls = ClientConfig::builder_with_provider(cryptography().into())
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots.store())
            .with_no_client_auth();
        let dialler = Dialler::new(tls);
        Ok(Self { client: Client::builder(TokioExecutor::new()).build(dialler.clone()), dialler })
    }

    /// A client that opens a connection for each request. Lambda freezes a function between events, so a connection
    /// that was kept may be dead, and only a time-out would show it.
    pub fn keeping_no_connections(&self) -> Self {
        let client = Client::builder(TokioExecutor::new()).pool_max_idle_per_host(0).build(self.dialler.clone());
        Self { client, dialler: self.dialler.clone() }
    }

    /// For a request that is soon to come. The caller sets the time-out.
    pub async fn connect(&self, url: &str) -> Result<(), BoxError> {
        self.dialler.open_spare(url.parse()?).await
    }

    /// Reads the whole answer, and fails on one of more than `most_bytes`. The caller sets the time-out.
    pub async fn send(&self, request: Request<SdkBody>, most_bytes: usize) -> Result<Response<Bytes>, BoxError> {
        let (head, body) = self.client.request(request).await?.into_parts();
        Ok(Response::from_parts(head, Limited::new(body, most_bytes).collect().await?.to_bytes()))
    }

    pub fn for_the_sdk(self) -> SharedHttpClient {
        http_client_fn(move |settings, _| {
            let timeout = settings.connect_timeout().unwrap_or_default() + settings.read_timeout().unwrap_or(PATIENCE);
            SharedHttpConnector::new(ForTheSdk { https: self.clone(), timeout })
        })
    }
}

/// The default's groups, but with X25519 ahead of P-384. A handshake offers a key for the first post-quantum group and
/// one for the first classical group, and an X25519 key is part of the former already.
fn cryptography() -> CryptoProvider {
    let kx_groups = vec![kx_group::X25519MLKEM768, kx_group::X25519, kx_group::SECP384R1, kx_group::SECP256R1];
    CryptoProvider { kx_groups, ..default_provider() }
}

#[derive(Debug)]
struct ForTheSdk {
    https: Https,
    /// For the whole call.
    timeout: Duration,
}

impl HttpConnector for ForTheSdk {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let (https, timeout) = (self.https.clone(), self.timeout);
        HttpConnectorFuture::new(async move {
            let mut request = request.try_into_http1x().map_err(|error| ConnectorError::user(error.into()))?;
            let_the_sdk_hang_up(&mut request);
            let answer = tokio::time::timeout(timeout, https.send(request, usize::MAX)).await;
            let answer = answer.map_err(|error| ConnectorError::timeout(error.into()))?.map_err(ConnectorError::io)?;
            HttpResponse::try_from(answer.map(SdkBody::from)).map_err(|error| ConnectorError::other(error.into(), None))
        })
    }
}

/// It expects this of a client, for a connection that it judges to be bad, and otherwise logs an error.
fn let_the_sdk_hang_up(request: &mut Request<SdkBody>) {
    let used = connect::capture_connection(request);
    let Some(sdk) = request.extensions().get::<CaptureSmithyConnection>() else { return };
    sdk.set_connection_retriever(move || {
        let used = used.clone();
        let poison = move || used.connection_metadata().iter().for_each(connect::Connected::poison);
        Some(ConnectionMetadata::builder().proxied(false).poison_fn(poison).build())
    });
}

impl Roots {
    fn store(self) -> Arc<RootCertStore> {
        static SYSTEM: LazyLock<Arc<RootCertStore>> = LazyLock::new(read_the_systems);
        let mozillas = webpki_roots::TLS_SERVER_ROOTS.iter().cloned();
        match self {
            Self::Amazon => Arc::new(mozillas.filter(is_amazons).collect()),
            Self::Mozilla => Arc::new(mozillas.collect()),
            Self::System => SYSTEM.clone(),
        }
    }
}

fn is_amazons(root: &TrustAnchor<'_>) -> bool {
    let subject = String::from_utf8_lossy(&root.subject);
    subject.contains("Amazon Root CA") || subject.contains("Starfield Services Root")
}

fn read_the_systems() -> Arc<RootCertStore> {
    let (found, mut store) = (rustls_native_certs::load_native_certs(), RootCertStore::empty());
    store.add_parsable_certificates(found.certs);
    for error in found.errors {
        tracing::warn!(cause = %error, "root certificates could not be read");
    }
    Arc::new(store)
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Write};

    use super::*;

    #[tokio::test]
    async fn a_connection_is_used_again_until_the_sdk_judges_it_bad() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        // It answers each request with the number of its connection.
        std::thread::spawn(move || {
            for (number, stream) in listener.incoming().map(Result::unwrap).enumerate().take(2) {
                for _ in BufReader::new(&stream).lines().map_while(Result::ok).filter(String::is_empty) {
                    write!(&stream, "HTTP/1.1 200 OK\r\ncontent-length: 1\r\n\r\n{number}").unwrap();
                }
            }
        });
        let client = ForTheSdk { https: Https::trusting(Roots::Amazon).unwrap(), timeout: PATIENCE };
        for (connection, is_bad) in [(b"0", false), (b"0", true), (b"1", false)] {
            let (mut request, used) = (HttpRequest::get(&url).unwrap(), CaptureSmithyConnection::new());
            request.add_extension(used.clone());
            assert_eq!(client.call(request).await.unwrap().body().bytes().unwrap(), connection);
            if is_bad {
                used.get().unwrap().poison();
            }
            // Lets the connection go back to the pool.
            tokio::task::yield_now().await;
        }
    }

    #[test]
    fn all_four_of_amazons_roots_are_trusted_and_little_else() {
        let store = Roots::Amazon.store();
        let subjects: String = store.roots.iter().map(|root| String::from_utf8_lossy(&root.subject)).collect();
        assert!((1..=4).all(|number| subjects.contains(&format!("Amazon Root CA {number}"))), "{subjects}");
        assert!(store.len() <= 5, "{subjects}");
    }
}
