//! A server for the length of a test.

use axum::Router;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

/// On a free loopback port, until the set is dropped.
pub async fn serve(router: Router) -> (String, JoinSet<()>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (url, mut server) = (format!("http://{}", listener.local_addr().unwrap()), JoinSet::new());
    server.spawn(async { axum::serve(listener, router).await.unwrap() });
    (url, server)
}
