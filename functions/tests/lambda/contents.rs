//! Nothing that is meant for a developer's machine is deployed.

use crate::harness::{Harness, all_functions, assert_refused, binary, http_functions};

const LOCAL_ONLY: [&str; 6] = ["dynoxide", "sqlite3_", "/dev/accounts", "/dev/clock", "/dev/mail", "/dev/sign-in"];

#[test]
fn no_binary_contains_the_local_database_or_a_local_route() {
    for function in all_functions() {
        let bytes = std::fs::read(binary(function)).unwrap();
        assert!(contains(&bytes, "AWS_LAMBDA_RUNTIME_API"), "the search misses what {function} does contain");
        for part in LOCAL_ONLY {
            assert!(!contains(&bytes, part), "{function} contains {part}");
        }
    }
}

#[tokio::test]
async fn no_binary_serves_a_local_route() {
    let harness = Harness::start().await;
    let mut event = harness.live_event("reauth-verify").await;
    event["rawPath"] = "/dev/accounts".into();
    event["body"] = r#"{"email": "new@example.com", "role": "super_admin"}"#.into();
    for function in http_functions() {
        assert_refused(function, &harness.lambda(function).await.invoke(&event).await.unwrap(), 404, "not_found");
    }
}

/// `skip_until` is the standard library's optimised byte search, which an unoptimised loop is far behind.
fn contains(mut bytes: &[u8], text: &str) -> bool {
    let (first, rest) = text.as_bytes().split_first().unwrap();
    while std::io::BufRead::skip_until(&mut bytes, *first).unwrap() > 0 {
        if bytes.starts_with(rest) {
            return true;
        }
    }
    false
}
