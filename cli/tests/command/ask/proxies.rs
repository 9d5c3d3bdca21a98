//! What something between the command and Countersign may answer.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::response::{IntoResponse, Response};
use countersign_cli::client::Client;
use http::{HeaderMap, Method, StatusCode, Uri};
use tokio::task::JoinSet;

use super::{Asking, ask, newest};
use crate::harness::Dev;

/// Passes each call on to `dev`, unless `before` answers it. `after` is awaited before `dev`'s answer is handed back.
pub async fn proxy<F: Future<Output = ()> + Send>(
    dev: &Dev,
    before: impl Fn(&str, &str) -> Option<Response> + Clone + Send + Sync + 'static,
    after: impl Fn() -> F + Clone + Send + Sync + 'static,
) -> (String, JoinSet<()>) {
    let onward = Client::new(&dev.client.url).unwrap();
    let pass_on = async move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
        if let Some(answer) = before(uri.path(), &String::from_utf8_lossy(&body)) {
            return answer;
        }
        let onward = onward.with("authorization", headers["authorization"].to_str().unwrap());
        let answer = onward.send(method.as_str(), uri.path(), body.into()).await.unwrap();
        after().await;
        (StatusCode::from_u16(answer.status).unwrap(), axum::Json(answer.body)).into_response()
    };
    countersign_tests::loopback::serve(axum::Router::new().fallback(pass_on)).await
}

#[tokio::test]
async fn an_answer_that_is_not_countersigns_does_not_end_the_wait() {
    let dev = Dev::with_approvals().await;
    let page = "<html>Restarting</html>";
    let wait = async |status: u16, body: &'static str| {
        // It answers the first try at asking, at watching and at spending.
        let seen = Arc::new(Mutex::new(std::collections::BTreeSet::new()));
        let once = move |path: &str, sent: &str| {
            let is_first = seen.lock().unwrap().insert(format!("{path} {sent}"));
            is_first.then(|| (StatusCode::from_u16(status).unwrap(), body).into_response())
        };
        let (url, server) = proxy(&dev, once, async || ()).await;
        let target = format!("{status}-{}", body.len());
        let mut asking = Asking::start(&mut ask(&dev, &["deploy", "--target", &target, "--url", &url])).await;
        assert!(asking.says("Trying again").await, "{}", asking.stderr);
        (asking, server)
    };
    let answers = [
        (404, page),
        (403, page),
        (200, page),
        (200, "{}"),
        (401, r#"{"error": "Unauthorized", "message": "No"}"#),
        (404, r#"{"error": "not_found", "message": "No route"}"#),
    ];
    let waiting = futures_util::future::join_all(answers.map(|(status, body)| wait(status, body))).await;
    for _ in &waiting {
        dev.vote("approve").await;
    }
    for (asking, _server) in waiting {
        asking.finish().await.success();
    }
}

#[tokio::test]
async fn it_waits_as_long_as_retry_after_asks() {
    let dev = Dev::with_approvals().await;
    let polls = Arc::new(Mutex::new(Vec::new()));
    let throttle = {
        let polls = polls.clone();
        move |path: &str, _: &str| {
            let mut polls = polls.lock().unwrap();
            polls.extend((path != "/api/guard").then(Instant::now));
            (polls.len() == 1).then(|| (StatusCode::SERVICE_UNAVAILABLE, [("retry-after", "2")]).into_response())
        }
    };
    let (url, _server) = proxy(&dev, throttle, async || ()).await;
    let asking = Asking::start(&mut ask(&dev, &["deploy", "--url", &url])).await;
    dev.vote("approve").await;
    asking.finish().await.success();
    let polls = polls.lock().unwrap();
    assert!(polls[1] - polls[0] >= Duration::from_secs(2), "{polls:?}");
}

#[tokio::test]
async fn a_wait_that_fails_withdraws_its_request() {
    let dev = Dev::with_approvals().await;
    let refuse = |path: &str, _: &str| {
        let refusal = serde_json::json!({"error": "forbidden", "message": "No.", "requestId": "1"});
        (path != "/api/guard" && !path.ends_with("/cancel"))
            .then(|| (StatusCode::FORBIDDEN, axum::Json(refusal)).into_response())
    };
    let (url, _server) = proxy(&dev, refuse, async || ()).await;
    Asking::start(&mut ask(&dev, &["deploy", "--url", &url])).await.finish().await.assert_failure(1, "No.");
    assert_eq!(newest(&dev).await["cause"], "withdrawn");
}
