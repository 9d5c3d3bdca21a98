//! Lambda freezes a function between events, so a connection that it kept may be dead by the next one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use countersign_tests::lambda::Lambda;
use serde_json::json;
use tokio::io::{AsyncReadExt, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use crate::delivery::queued;
use crate::harness::{Harness, binary};

/// Passes connections on to a local server, until it is told to break them.
struct Relay {
    url: String,
    /// The next connection is closed as soon as a request arrives on it.
    breaks_next: Arc<AtomicBool>,
    _task: JoinSet<()>,
}

impl Relay {
    async fn to(url: &str) -> Self {
        let port: u16 = url.rsplit(':').next().unwrap().parse().unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let breaks_next = Arc::new(AtomicBool::new(false));
        let breaks = breaks_next.clone();
        let mut task = JoinSet::new();
        task.spawn(async move {
            while let Ok((mut client, _)) = listener.accept().await {
                if breaks.swap(false, Ordering::SeqCst) {
                    client.read_u8().await.unwrap();
                    continue;
                }
                let mut server = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
                tokio::spawn(async move { copy_bidirectional(&mut client, &mut server).await });
            }
        });
        Self { url, breaks_next, _task: task }
    }
}

#[tokio::test]
async fn mail_whose_connection_breaks_is_sent_again_at_once_and_no_connection_is_kept() {
    let harness = Harness::start().await;
    let relay = Relay::to(&harness.stack.url).await;
    let mut env = harness.stack.env.clone();
    env.set("AWS_ENDPOINT_URL_SESV2", format!("{}/dev/ses", relay.url));
    let mut lambda = Lambda::start(&binary("outbox"), &env).await.unwrap();

    for _ in 0..2 {
        let (_, event) = queued(&harness).await;
        relay.breaks_next.store(true, Ordering::SeqCst);
        lambda.invoke(&event).await.unwrap();
        let key =
            json!({"TableName": env.require("TABLE_NAME").unwrap(), "Key": event["Records"][0]["dynamodb"]["Keys"]});
        assert_eq!(harness.database.call("GetItem", key).await.unwrap()["Item"]["state"]["S"], "sent");
        assert!(!relay.breaks_next.load(Ordering::SeqCst), "the mail went over a connection that had been kept");
    }
}
