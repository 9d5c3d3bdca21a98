//! Someone who holds an admin's session, but not their password, mailbox or factors, tries every route that writes.

use std::collections::{BTreeMap, BTreeSet};

use countersign_tests::guarded::Case;

use crate::actions::{REVIEWED, Takes};
use crate::prelude::*;

const GUESS: &str = "a guess at the password";
/// The trail, counters, and mail, which is checked apart.
const TRACES: &[&str] = &["AUDIT", "GUESSES", "SIGNINS", "CLIENT", "OUTBOX"];

type Items = BTreeMap<String, Value>;

/// The route, the body, the status, and the kinds of item that may change.
fn unguarded(email: &str, refresh_token: &str) -> Vec<(&'static str, Value, u16, &'static [&'static str])> {
    let (none, code) = (|| Value::Null, || json!({"code": "123456"}));
    let (sign_in, name) = (|| json!({"email": email, "password": GUESS}), || json!({"name": "Mine"}));
    let mut routes: Vec<(_, _, _, &[&str])> = vec![
        ("POST /auth/handoff", none(), 403, &[]),
        ("POST /auth/handoff/check", json!({"token": refresh_token}), 400, &[]),
        ("POST /auth/handoff/confirm", json!({"token": refresh_token}), 400, &[]),
        ("POST /auth/login", sign_in(), 401, &[]),
        ("POST /api/v1/auth/login", sign_in(), 401, &[]),
        ("POST /auth/refresh", none(), 200, &["SESSION", "REFRESH"]),
        ("POST /api/v1/auth/refresh", json!({"refreshToken": refresh_token}), 200, &["SESSION", "REFRESH"]),
        ("POST /auth/logout", none(), 204, &["SESSION"]),
        ("POST /auth/logout-all", none(), 204, &["ACCOUNT"]),
        ("DELETE /auth/sessions/{id}", none(), 204, &["SESSION"]),
        ("POST /auth/forgot-password", json!({"email": email}), 200, &["RESET", "RESETS"]),
        ("POST /auth/validate-reset-token", json!({"token": refresh_token}), 400, &[]),
        ("POST /auth/reset-password", json!({"token": refresh_token, "password": GUESS}), 400, &[]),
        ("POST /api/auth-client/change-email/confirm", code(), 404, &[]),
        ("POST /api/auth-client/factors/totp/confirm", code(), 404, &[]),
        ("POST /api/auth-client/factors/passkeys/confirm", made_up_passkey(), 404, &[]),
        ("POST /api/admin/agencies", name(), 201, &["AGENCY", "ACCOUNT"]),
        ("PATCH /api/admin/agencies/{id}/details", name(), 200, &["AGENCY"]),
        ("PATCH /api/admin/agencies/{id}/details", json!({"ownerId": "usr_thief"}), 400, &[]),
        ("PATCH /api/admin/users/{id}", name(), 200, &["ACCOUNT", "NAME"]),
        // `mail/resend.rs` has those that are sent, which go only where they went before.
        ("POST /api/admin/users/{id}/invitation", none(), 409, &[]),
        ("POST /api/admin/outbox/{id}/resend", none(), 404, &[]),
        ("PATCH /api/admin/users/{id}", json!({"name": "Mine", "email": "thief@example.com"}), 400, &[]),
        (
            "PATCH /api/admin/users/{id}",
            json!({"attributes": {"email": "thief@example.com", "role": "x"}}),
            200,
            &["ACCOUNT"],
        ),
    ];
    let of_apps = ROUTES_OF_APPS.into_iter().filter(|route| !route.starts_with("GET "));
    routes.extend(of_apps.map(|route| (route, none(), 401, &[][..])));
    routes.extend(ENDING_A_REQUEST.map(|route| (route, none(), 404, &[][..])));
    routes
}

struct Theft {
    world: World,
    victim: Person,
    /// The table before the first try. Each try starts from it, so that no block or sign-out hides a weakness.
    start: Items,
    tried: BTreeSet<String>,
}

impl Theft {
    /// Asserts that only items of these kinds have changed since `before`, and no account in what matters.
    async fn ends(&mut self, route: &str, before: &Items, may_change: &[&str]) {
        let after = self.world.dump().await;
        let keys: BTreeSet<_> = before.keys().chain(after.keys()).collect();
        for key in keys {
            let (kind, old, new) = (kind(key), before.get(key), after.get(key));
            assert!(old == new || TRACES.contains(&kind) || may_change.contains(&kind), "{route} changed {key}");
            assert!(new.is_some() || kind == "SESSION", "{route} removed {key}");
            assert!(old.is_some() || !["SESSION", "ACCOUNT"].contains(&kind), "{route} made {key}");
            for field in ["email", "role", "status", "hasPassword", "factors", "securityEpoch", "ownerId"] {
                assert!(old.zip(new).is_none_or(|(old, new)| old[field] == new[field]), "{route} changed {key}");
            }
        }
        self.tried.insert(route.to_owned());
        self.rewind(&after).await;
    }

    async fn rewind(&self, now: &Items) {
        let (database, table) = (&self.world.database, self.world.table());
        for key in now.keys().filter(|key| !self.start.contains_key(*key) && kind(key) != "OUTBOX") {
            database.call("DeleteItem", json!({"TableName": table, "Key": {"pk": {"S": key}}})).await.unwrap();
        }
        for (_, item) in self.start.iter().filter(|(key, item)| now.get(*key) != Some(item)) {
            database.call("PutItem", json!({"TableName": table, "Item": item})).await.unwrap();
        }
    }

    async fn unguarded_routes(&mut self, agency: &str, thief: &str) {
        let (victim, start) = (self.victim.clone(), self.start.clone());
        let session = victim.list("/auth/sessions").await[0]["id"].as_str().unwrap().to_owned();
        let cookie = format!("__Host-countersign_refresh={}", victim.refresh_token);
        let api = victim.with("origin", &self.world.stack.url).with("cookie", &cookie);
        for (route, body, status, may_change) in unguarded(&victim.email, &victim.refresh_token) {
            let (method, path) = route.split_once(' ').unwrap();
            let ids = [("/invitation", thief), ("sessions/", &*session), ("agencies/", agency), ("users/", &victim.id)];
            let id = ids.into_iter().find(|(list, _)| path.contains(list)).map_or("req_1", |(_, id)| id);
            let answer = api.send(method, &path.replace("{id}", id), body).await;
            assert_eq!(answer.status, status, "{route}: {}", answer.body);
            self.ends(route, &start, may_change).await;
        }
    }

    async fn reauthentication(&mut self) {
        let (victim, start) = (self.victim.clone(), self.start.clone());
        let (request, intent) =
            ("/api/auth-client/reauth/request", json!({"action": "delete_account", "target": victim.id, "params": {}}));
        for path in ["/api/admin/reauth", "/api/auth-client/reauth/confirm"] {
            let guesses = [("password", GUESS), ("code", "1234567"), ("totp", "123456"), ("recoveryCode", "abcd")];
            victim.post(request, json!({"method": "passkey"})).await.refused(403, "method_not_allowed");
            let asked = victim.post(request, intent.clone()).await;
            if asked.status == 200 {
                let code = self.world.code(&victim.email).await;
                let (outbox, trail) = (victim.list("/api/admin/outbox").await, victim.list("/api/admin/audit").await);
                let readable = json!([asked.body, outbox, trail]).to_string();
                assert!(readable.split(['"', ' ', '\\']).all(|word| word != code), "{readable}");
            }
            for (field, guess) in guesses.into_iter().chain([("confirmEmail", &*victim.email)]) {
                let mut body = intent.clone();
                body[field] = json!(guess);
                let answer = victim.post(path, body).await;
                let error = answer.body["error"].as_str();
                assert!(matches!(error, Some("invalid_credentials" | "method_not_allowed")), "{field}: {answer:?}");
            }
            self.ends(&format!("POST {path}"), &start, &["CODE", "CODES", "SESSION"]).await;
        }
        self.tried.insert(format!("POST {request}"));
    }

    async fn preview(&mut self) {
        let (path, start) = ("/api/admin/actions/preview", self.start.clone());
        self.victim.post(path, json!({"name": "pay", "action": {"permission": null, "summary": "Pay"}})).await;
        self.ends(&format!("POST {path}"), &start, &[]).await;
    }

    /// The bodies hold the right current password, so that only the want of a token stands in the way.
    async fn guarded_routes(&mut self, role: &str, own_token: &str) {
        for case in cases() {
            let request = case.stage(&self.world, &self.victim).await;
            let before = self.world.dump().await;
            for (token, error) in [
                ("", "reauth_required"),
                ("7c9e6679-7425-40de-944b-e07fc1f90ae7", "reauth_token_invalid"),
                (own_token, "reauth_token_wrong_owner"),
            ] {
                let answer = request.send(&self.victim.holding(token).with("x-view-as", "user")).await;
                assert_eq!(answer.body["error"], barred(&case, role).unwrap_or(error), "{}", case.route);
            }
            self.ends(&format!("{} {}", case.method, case.route), &before, &[]).await;
        }
    }
}

fn kind(key: &str) -> &str {
    key.split('#').next().unwrap()
}

/// The refusal that comes before any token is looked at.
fn barred(case: &Case, role: &str) -> Option<&'static str> {
    match role {
        _ if case.role == APP_USER => Some(case.refusal().1),
        "super_admin" => case.closes_own_account().then_some("self_action"),
        _ => (case.role == "super_admin").then_some(case.refusal().1),
    }
}

async fn steal(role: &str, has_password: bool, guards_on: bool) {
    let world = World::start().await;
    let victim = if has_password { world.person(role).await } else { world.passwordless(role).await };
    let thief = world.person("user").await;
    let (agency, own_token) = (world.agency(&victim, &thief).await, thief.token().await);
    let codes = json!({"eventKey": "reauthentication", "active": !guards_on});
    world.person("super_admin").await.sudo().await.post("/api/stmp/events", codes).await.is(200);
    let mut settings = switches(guards_on);
    settings["requireBoundTokens"] = json!(guards_on);
    // Without a password this is the exception, which has a test of its own.
    settings["allowEmailConfirmation"] = json!(!guards_on && has_password);
    world.set(settings).await;

    let mut theft = Theft { start: world.dump().await, world, victim, tried: BTreeSet::new() };
    theft.unguarded_routes(&agency, &thief.id).await;
    theft.reauthentication().await;
    theft.preview().await;
    theft.guarded_routes(role, &own_token).await;

    let routes = countersign_tests::openapi::api_routes().into_iter();
    assert_eq!(theft.tried, routes.filter(|route| !route.starts_with("GET ")).collect());
    let letters = theft.world.api.get("/dev/mail").await.is(200)["items"].take();
    assert!(letters.as_array().unwrap().iter().all(|letter| letter["to"] == theft.victim.email), "{letters}");
}

#[tokio::test]
async fn an_admins_session_alone_gains_nothing() {
    join_all([true, false].map(|guards_on| steal("admin", true, guards_on))).await;
}

#[tokio::test]
async fn a_passwordless_admins_session_alone_gains_nothing() {
    join_all([true, false].map(|guards_on| steal("admin", false, guards_on))).await;
}

#[tokio::test]
async fn a_super_admins_session_alone_gains_nothing() {
    join_all([true, false].map(|guards_on| steal("super_admin", true, guards_on))).await;
}

#[tokio::test]
async fn a_passwordless_super_admins_session_alone_gains_nothing() {
    join_all([true, false].map(|guards_on| steal("super_admin", false, guards_on))).await;
}

#[tokio::test]
async fn email_confirmation_lets_a_session_do_harm_but_gives_it_no_lasting_access() {
    let allowed: Vec<_> = REVIEWED.iter().filter(|row| row.2 == Takes::AnyMethod).map(|row| row.0).collect();
    let world = World::start().await;
    let mut settings = switches(false);
    settings["allowEmailConfirmation"] = json!(true);
    world.set(settings).await;
    let mut all = session_cases();
    let change_role = all.iter().find(|case| case.action == "change_role").unwrap().clone();
    let raise = |role| Case { body: json!({"userId": "$user", "role": role}), ..change_role.clone() };
    all.extend(["admin", "super_admin"].map(raise));

    for case in all {
        let victim = world.passwordless(if case.closes_own_account() { "admin" } else { "super_admin" }).await;
        let request = case.stage(&world, &victim).await;
        let token = victim.confirm(json!({"confirmEmail": victim.email})).await.text("reauthToken");
        let before = world.data().await;
        let answer = request.send(&victim.holding(&token)).await;
        if allowed.contains(&case.action) && !case.body["role"].as_str().is_some_and(|role| role.ends_with("admin")) {
            answer.is(200);
            assert_eq!(world.last_audit().await["details"]["method"], "email_confirmation");
        } else {
            assert_eq!(answer.body["error"], "reauth_token_mismatch", "{} {}", case.route, case.body);
            assert_eq!(answer.body["challenge"]["methods"], json!(["email_code"]));
            assert_eq!(world.data().await, before);
        }
    }
}
