//! How the console's files are served. What they do is tested in a browser, from `web/tests`.

use crate::prelude::*;

#[tokio::test]
async fn pages_and_scripts_come_with_a_strict_policy_and_without_a_call_to_the_table() {
    let world = World::start().await;
    for (path, kind) in [("/", "text/html"), ("/reset-password", "text/html"), ("/client/index.js", "text/javascript")]
    {
        let answer = world.api.get(path).await;
        answer.is(200);
        assert!(answer.header("content-type").starts_with(kind), "{path}");
        let policy = answer.header("content-security-policy");
        assert!(policy.starts_with("default-src 'none'") && policy.contains("frame-ancestors 'none'"), "{policy}");
        assert!(!policy.contains("unsafe") && !policy.contains("http"), "{policy}");
        world.api.with("if-none-match", answer.header("etag")).get(path).await.is(304);
    }
    assert!(world.proxy.take_calls().is_empty());
}

#[tokio::test]
async fn nothing_else_is_served() {
    let world = World::start().await;
    for path in ["/package.json", "/client/none.js", "/console/pages", "/client/..%2Fpackage.json", "/tests/harness.js"]
    {
        world.api.get(path).await.refused(404, "not_found");
    }
}
