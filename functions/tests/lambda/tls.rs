//! Whom a function trusts with its table, and how it agrees on a key with them.

use std::sync::Arc;
use std::time::Duration;

use countersign_tests::lambda::Lambda;
use countersign_tests::secrets_manager::SecretsManager;
use rustls::crypto::aws_lc_rs::{default_provider, kx_group};
use rustls::crypto::{CryptoProvider, SupportedKxGroup};
use rustls::{HandshakeKind, NamedGroup, ServerConfig};
use serde_json::Value;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use crate::harness::{Harness, assert_refused, binary};

struct Server {
    /// In its certificate.
    name: &'static str,
    /// Whether `SSL_CERT_FILE` holds that certificate.
    is_trusted: bool,
    groups: Vec<&'static dyn SupportedKxGroup>,
    /// Whether the function's key is in Secrets Manager. The request then waits for the handshake.
    is_met_early: bool,
}

impl Server {
    fn good() -> Self {
        Self { name: "127.0.0.1", is_trusted: true, groups: default_provider().kx_groups, is_met_early: false }
    }

    /// Stands before the table for one request, on one connection. With the answer comes the first handshake, if it was completed.
    async fn meet(self) -> (Value, Option<(NamedGroup, HandshakeKind)>) {
        let harness = Harness::start().await;
        let identity = rcgen::generate_simple_self_signed([self.name.to_owned()]).unwrap();
        let config = ServerConfig::builder_with_provider(Arc::new(CryptoProvider {
            kx_groups: self.groups,
            ..default_provider()
        }))
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![identity.cert.der().clone()], identity.signing_key.into())
        .unwrap();
        let roots = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&roots, identity.cert.pem()).unwrap();

        let (listener, mut env) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), harness.stack.env.clone());
        let table = env.get("AWS_ENDPOINT_URL_DYNAMODB").unwrap().replace("http://", "");
        env.set("AWS_ENDPOINT_URL_DYNAMODB", format!("https://{}", listener.local_addr().unwrap()));
        if self.is_trusted {
            env.set("SSL_CERT_FILE", roots.path().to_str().unwrap());
        }
        let vault = SecretsManager::start().await;
        if self.is_met_early {
            vault.store("signing", &env.0.remove("SIGNING_KEY").unwrap());
            env.set("SIGNING_KEY_SECRET_ARN", "signing");
            env.set("AWS_ENDPOINT_URL_SECRETS_MANAGER", &vault.url);
        }
        let event = harness.live_event("delete-user").await;
        let (shake, shaken) = oneshot::channel();
        let handshake = tokio::spawn(async move {
            let mut client =
                TlsAcceptor::from(Arc::new(config)).accept(listener.accept().await.unwrap().0).await.ok()?;
            let (_, connection) = client.get_ref();
            let agreed = (connection.negotiated_key_exchange_group()?.name(), connection.handshake_kind()?);
            shake.send(()).ok()?;
            drop(tokio::io::copy_bidirectional(&mut client, &mut TcpStream::connect(table).await.unwrap()).await);
            Some(agreed)
        });
        let mut lambda = Lambda::start(&binary("delete-user"), &env).await.unwrap();
        if self.is_met_early {
            timeout(Duration::from_secs(60), shaken).await.expect("no handshake came before the request").unwrap();
        }
        let answer = lambda.invoke(&event).await.unwrap();
        lambda.stop().await.unwrap();
        (answer, handshake.await.unwrap())
    }
}

#[tokio::test]
async fn the_post_quantum_exchange_is_used_and_without_it_x25519_takes_no_second_try() {
    for (groups, chosen, kind) in [
        (default_provider().kx_groups, NamedGroup::X25519MLKEM768, HandshakeKind::Full),
        (vec![kx_group::X25519], NamedGroup::X25519, HandshakeKind::Full),
        (vec![kx_group::SECP256R1], NamedGroup::secp256r1, HandshakeKind::FullWithHelloRetryRequest),
    ] {
        let (answer, handshake) = Server { groups, ..Server::good() }.meet().await;
        assert_eq!(answer["statusCode"], 200, "{answer}");
        assert_eq!(handshake, Some((chosen, kind)));
    }
}

#[tokio::test]
async fn nothing_is_sent_to_a_server_with_an_unknown_root_or_another_name() {
    let (unknown, misnamed) =
        (Server { is_trusted: false, ..Server::good() }, Server { name: "example.com", ..Server::good() });
    for (answer, handshake) in <[_; 2]>::from(tokio::join!(unknown.meet(), misnamed.meet())) {
        assert_refused("delete-user", &answer, 503, "unavailable");
        assert_eq!(handshake, None);
    }
}

#[tokio::test]
async fn the_first_request_uses_the_connection_that_was_opened_while_the_key_was_fetched() {
    let (answer, _) = Server { is_met_early: true, ..Server::good() }.meet().await;
    assert_eq!(answer["statusCode"], 200, "{answer}");
}
