//! How the console's files are served. What they do is tested in a browser, from `web/tests`.

use countersign::internal::base::Digest;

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
async fn the_page_is_checked_on_each_visit_and_what_it_loads_is_kept_under_its_digest() {
    let world = World::start().await;
    let get = async |path: &str| {
        let answer = world.api.0.exchange("GET", path, Vec::new()).await.unwrap().error_for_status().unwrap();
        (answer.headers()["cache-control"].to_str().unwrap().to_owned(), answer.text().await.unwrap())
    };
    let (caching, page) = get("/users").await;
    assert_eq!(caching, "no-cache");
    let loaded: Vec<_> = page.split('"').filter(|value| value.starts_with('/')).collect();
    assert_eq!(loaded.len(), 3, "{page}");
    for path in loaded {
        let (caching, text) = get(path).await;
        assert_eq!(caching, "public, max-age=31536000, immutable");
        let digest = &Digest::of(&text).as_str()[..32].to_owned();
        assert!(path.contains(digest), "{path}");
        world.api.get(&path.replace(digest, &"0".repeat(32))).await.refused(404, "not_found");
    }
}

#[tokio::test]
async fn head_is_answered_as_get_is_without_the_body() {
    let world = World::start().await;
    let page = world.api.0.exchange("GET", "/", Vec::new()).await.unwrap().text().await.unwrap();
    let others = ["/", "/users", "/client/index.js", "/console/dom.js", "/console/pages/users.js", "/dev/demo.js"];
    for path in page.split('"').filter(|value| value.starts_with('/')).chain(others) {
        let [mut get, mut head] = [world.api.get(path).await, world.api.raw("HEAD", path, Vec::new()).await];
        [&mut get, &mut head].iter_mut().for_each(|answer| drop(answer.headers.remove("date")));
        assert_eq!((head.status, &head.headers), (200, &get.headers), "{path}");
        assert_ne!(head.header("content-length"), "0");
    }
    let held = world.api.with("if-none-match", world.api.get("/").await.header("etag"));
    held.raw("HEAD", "/", Vec::new()).await.is(304);
    world.api.raw("HEAD", "/client/none.js", Vec::new()).await.is(404);
}

#[tokio::test]
async fn nothing_else_is_served() {
    let world = World::start().await;
    for path in ["/package.json", "/client/none.js", "/console/pages", "/client/..%2Fpackage.json", "/tests/harness.js"]
    {
        world.api.get(path).await.refused(404, "not_found");
    }
}
