//! The template, the OpenAPI file and the table of guarded routes describe one API.

use std::collections::BTreeSet;

use countersign_tests::{iam, openapi};

use crate::prelude::*;

/// Every other route that writes must be in the table of guarded routes.
const UNGUARDED_WRITES: &[&str] = &[
    "POST /auth/login",
    "POST /api/v1/auth/login",
    "POST /auth/refresh",
    "POST /api/v1/auth/refresh",
    "POST /auth/logout",
    "POST /auth/logout-all",
    "DELETE /auth/sessions/{id}",
    "POST /auth/handoff",
    "POST /auth/handoff/check",
    "POST /auth/handoff/confirm",
    "POST /auth/forgot-password",
    "POST /auth/validate-reset-token",
    "POST /auth/reset-password",
    "POST /api/auth-client/reauth/request",
    "POST /api/auth-client/change-email/confirm",
    "POST /api/auth-client/factors/totp/confirm",
    "POST /api/auth-client/factors/passkeys/confirm",
    "POST /api/admin/reauth",
    "POST /api/auth-client/reauth/confirm",
    "POST /api/admin/agencies",
    "PATCH /api/admin/agencies/{id}/details",
    "PATCH /api/admin/users/{id}",
    "POST /api/admin/users/{id}/invitation",
    "POST /api/admin/outbox/{id}/resend",
    "POST /api/admin/actions/preview",
];

#[test]
fn the_openapi_file_has_the_templates_routes() {
    assert_eq!(
        openapi::operations().map(|(method, path, _)| format!("{method} {path}")).collect::<BTreeSet<_>>(),
        openapi::api_routes()
    );
}

#[test]
fn every_route_that_writes_is_tested_as_guarded_or_known_not_to_be() {
    let mut known: BTreeSet<_> = cases().iter().map(|case| format!("{} {}", case.method, case.route)).collect();
    let of_apps = ROUTES_OF_APPS.iter().filter(|route| !route.starts_with("GET "));
    known.extend(UNGUARDED_WRITES.iter().chain(of_apps).chain(&ENDING_A_REQUEST).map(|route| (*route).to_owned()));
    assert_eq!(known, openapi::api_routes().into_iter().filter(|route| !route.starts_with("GET ")).collect());
}

/// The proxy has already failed any test whose call was denied. This is the other direction.
#[test]
#[ignore = "reads the call log of a whole run, so .ci/run calls it afterwards"]
fn no_permission_is_granted_that_no_test_used() {
    let log = std::fs::read_to_string(std::env::var(iam::CALL_LOG).expect(iam::CALL_LOG)).unwrap();
    let used: Vec<_> = log.lines().map(iam::Permission::from_log).collect();
    assert!(used.iter().all(iam::Permission::is_granted));
    let unused = iam::GRANTED.iter().filter(|granted| {
        let mut alike =
            used.iter().filter(|used| (&used.function, &used.action) == (&granted.function, &granted.action));
        // One statement covers all kinds of item, so one use outside a transaction opens it for all.
        let is_too_wide = !granted.in_transaction
            && granted.action != "dynamodb:ConditionCheckItem"
            && alike.clone().all(|used| used.in_transaction);
        is_too_wide || !alike.any(|used| used.subject == granted.subject)
    });
    assert_eq!(unused.collect::<Vec<_>>(), Vec::<&iam::Permission>::new());
}

#[tokio::test]
async fn cors_admits_only_the_allowed_origins() {
    let world = World::with(&[("ALLOWED_ORIGINS", "https://app.example.com")]).await;
    for (origin, allowed) in [("https://app.example.com", true), ("https://app.example.com.example.net", false)] {
        let answer = world.api.with("origin", origin).raw("OPTIONS", DELETE_USER, Vec::new()).await;
        assert_eq!(answer.header("access-control-allow-origin") == origin, allowed);
        assert_eq!(answer.header("access-control-allow-headers").contains("x-reauth-token"), allowed);
    }
}
