//! Every table under `tests/data` still works, whichever version wrote it.

mod approvals;
mod apps;
mod kinds;
mod make;
mod people;
mod sign_in;
mod spellings;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use countersign::internal::base::{Clock, Timestamp};
use countersign::internal::operator::Operator;
use countersign_cli::local::Database;
use countersign_tests::Api;
use countersign_tests::clerk::Clerk;
use countersign_tests::factors::{FACTORS, PASSKEYS_CONFIRM, REQUEST, TOTP_CONFIRM};
use countersign_tests::issuer::{AUDIENCE, Issuer};
use totp_rs::Totp;

use crate::prelude::*;

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data");
const ITEMS: &str = "items.jsonl";
/// What the table's people hold: tokens, codes and signatures, all made for these tests.
const HELD: &str = "held.json";

// The saved tables depend on these values.
const SITE: &str = "https://console.invalid";
const ISSUER: &str = "https://issuer.invalid";
const SIGNING_KEY: &str = "the-saved-tables-signing-key-0000000000";
const DATA_KEY: &str = "the-saved-tables-data-key-0000000000000";
const SAVED_PASSWORD: &str = "saved for a later day";
const GEMINI_KEY: &str = "saved-gemini-key-7f3a";
const GUESSER: &str = "203.0.113.9";

const ME: &str = "/auth/me";
const REFRESH: &str = "/api/v1/auth/refresh";
const FORGOT: &str = "/auth/forgot-password";
const CHANGE_EMAIL: &str = "/api/auth-client/change-email/start";

/// A world with the same keys, site and provider each time, whatever ports it gets.
struct Site {
    world: World,
    issuer: Issuer,
    clerk: Clerk,
}

struct Saved {
    site: Site,
    items: Vec<Value>,
    held: Value,
}

#[tokio::test]
async fn passwords_sessions_and_links_still_work() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (world, sam) = (&saved.site.world, saved.person("sam"));
        assert_eq!(sam.get(ME).await.is(200)["user"]["id"], sam.id);
        assert_eq!(sam.list("/auth/sessions").await.len(), 2);
        let refresh = async |token: &str| world.api.post(REFRESH, json!({"refreshToken": token})).await;
        let sam = sam.with_tokens(&refresh(&sam.refresh_token).await);
        sam.get(ME).await.is(200);
        refresh(saved.held("replacedRefreshToken")).await.is(401);
        sam.get(ME).await.refused(401, "unauthorized");

        for email in ["sam@example.com", "imported@example.com"] {
            world.api.sign_in(email, SAVED_PASSWORD).await.is(200);
        }
        reset(world, saved.held("resetLink"), "sam@example.com").await;
        reset(world, saved.held("invitation"), "invited@example.com").await;
        assert!(Operator(&world.stack.services).is_seeded().await.unwrap());
    }
}

#[tokio::test]
async fn an_unspent_token_is_still_bound_and_good_once() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (admin, sam) = (saved.person("admin"), saved.person("sam"));
        let promote = async |token: &str, role: &str| {
            admin.holding(saved.held(token)).post(CHANGE_ROLE, json!({"userId": sam.id, "role": role})).await
        };
        promote("spentToken", "pm").await.refused(403, "reauth_token_used");
        promote("unspentToken", "tech").await.refused(403, "reauth_token_mismatch");
        assert_eq!(promote("unspentToken", "pm").await.is(200)["role"], "pm");
        promote("unspentToken", "pm").await.refused(403, "reauth_token_used");
    }
}

#[tokio::test]
async fn factors_still_prove_their_owner() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (world, fay) = (&saved.site.world, saved.person("fay"));
        let factors = fay.get(FACTORS).await.is(200);
        assert_eq!((factors["items"].as_array().unwrap().len(), &factors["recoveryCodesLeft"]), (2, &json!(9)));
        fay.confirm(json!({"passkey": saved.held["passkeyAssertion"]})).await.is(200);
        fay.confirm(json!({"totp": saved.app_code("authenticator")})).await.refused(401, "invalid_credentials");
        world.clock.advance(30);
        fay.confirm(json!({"totp": saved.app_code("authenticator")})).await.is(200);
        fay.confirm(json!({"recoveryCode": saved.held("usedRecoveryCode")})).await.refused(401, "invalid_credentials");
        fay.confirm(json!({"recoveryCode": saved.held("recoveryCode")})).await.is(200);
    }
}

#[tokio::test]
async fn what_was_begun_can_be_finished() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        saved.person("coded").confirm(json!({"code": saved.held("mailedCode")})).await.is(200);
        saved.person("scanning").post(TOTP_CONFIRM, json!({"code": saved.app_code("newAuthenticator")})).await.is(200);
        saved.person("touching").post(PASSKEYS_CONFIRM, json!({"passkey": saved.held["newPasskey"]})).await.is(200);
        let code = json!({"code": saved.held("newAddressCode")});
        let moved = saved.person("moving").post("/api/auth-client/change-email/confirm", code).await;
        assert_eq!(moved.text("email"), "moved@example.com");
    }
}

#[tokio::test]
async fn limits_still_hold() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (world, blocked, moving) = (&saved.site.world, saved.person("blocked"), saved.person("moving"));
        world.api.sign_in(&blocked.email, SAVED_PASSWORD).await.refused(423, "account_locked");
        guesser(world).sign_in("sam@example.com", SAVED_PASSWORD).await.refused(429, "too_many_attempts");
        blocked.confirm(json!({"password": SAVED_PASSWORD})).await.refused(429, "too_many_attempts");
        saved.person("coded").post(REQUEST, json!({})).await.refused(429, "too_many_attempts");
        change_address(&moving).await.refused(429, "too_many_attempts");
        world.api.post(FORGOT, json!({"email": blocked.email})).await.is(200);
        assert_eq!(world.mail_to(&blocked.email).await, [] as [Value; 0]);
    }
}

#[tokio::test]
async fn a_providers_subjects_and_sessions_stand_as_they_did() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let site = &saved.site;
        assert_eq!(site.bearer("user_linked", "live").get(ME).await.is(200)["user"]["id"], saved.person("linked").id);
        site.bearer("user_linked", "ended").get(ME).await.refused(401, "unauthorized");
        site.bearer("user_deleted", "live").get(ME).await.refused(401, "unauthorized");
    }
}

#[tokio::test]
async fn queued_work_is_done_and_finished_work_is_not_repeated() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let world = &saved.site.world;
        let mail = world.mail_to("waiting@example.com").await;
        assert_eq!((mail.len(), &mail[0]["subject"]), (1, &json!("A saved subject")));
        reset(world, &world.link_token("waiting@example.com").await, "waiting@example.com").await;
        assert_eq!(saved.site.clerk.instance().users.keys().collect::<Vec<_>>(), ["user_linked"]);
        assert_eq!(world.mail_to("sam@example.com").await, [] as [Value; 0]);
        // The first table is older than these.
        if let Some(details) = saved.held["queuedDetails"].as_str() {
            assert!(world.mail_to("asking@example.com").await[0]["text"].as_str().unwrap().contains(details));
        }
    }
}

#[tokio::test]
async fn lists_and_settings_show_all_that_was_saved() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let admin = saved.person("admin");
        for (list, kind) in [("users", "ACCOUNT#"), ("agencies", "AGENCY#"), ("audit", "AUDIT#"), ("outbox", "OUTBOX#")]
        {
            let listed = admin.list(&format!("/api/admin/{list}")).await;
            let stored: BTreeSet<_> = saved.items.iter().filter_map(|item| key(item).strip_prefix(kind)).collect();
            assert_eq!(listed.iter().map(|row| row["id"].as_str().unwrap()).collect::<BTreeSet<_>>(), stored);
        }
        for (path, shown) in saved.held["shown"].as_object().unwrap() {
            assert_holds(&admin.get(path).await.is(200), shown, path);
        }
        assert_eq!(saved.person("owner").list("/api/admin/agencies").await.len(), 1);
        let gemini = Operator(&saved.site.world.stack.services).gemini_config().await.unwrap();
        assert_eq!(gemini.api_key.unwrap().expose(), GEMINI_KEY);
    }
}

/// A later version may show more fields.
fn assert_holds(answer: &Value, saved: &Value, place: &str) {
    match saved {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| assert_holds(&answer[name], field, &format!("{place}.{name}")));
        }
        Value::Array(rows) => {
            assert_eq!(answer.as_array().map(Vec::len), Some(rows.len()), "{place}");
            rows.iter().enumerate().for_each(|(index, row)| assert_holds(&answer[index], row, place));
        }
        _ => assert_eq!(answer, saved, "{place}"),
    }
}

async fn reset(world: &World, token: &str, email: &str) {
    world.api.post("/auth/reset-password", json!({"token": token, "password": PASSWORD})).await.is(200);
    world.api.sign_in(email, PASSWORD).await.is(200);
}

async fn sudo(person: &Person) -> Api {
    person.proven(json!({"password": SAVED_PASSWORD})).await
}

async fn change_address(person: &Person) -> Answer {
    let change = json!({"currentEmail": person.email, "password": SAVED_PASSWORD, "newEmail": "moved@example.com"});
    sudo(person).await.post(CHANGE_EMAIL, change).await
}

fn guesser(world: &World) -> Api {
    world.api.with("x-forwarded-for", GUESSER)
}

fn folders() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(DATA).unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = entries.filter(|path| path.join(ITEMS).exists()).collect();
    assert!(!folders.is_empty(), "{DATA} has no saved table");
    folders
}

fn items(folder: &Path) -> Vec<Value> {
    let lines = std::fs::read_to_string(folder.join(ITEMS)).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn key(item: &Value) -> &str {
    item["pk"]["S"].as_str().unwrap()
}

impl Site {
    async fn start(now: &str) -> Self {
        let clock = Clock::stopped(Timestamp::parse(now).unwrap());
        let (issuer, clerk) = (Issuer::start(&clock).await, Clerk::start().await);
        ["user_linked", "user_deleted"].into_iter().for_each(|subject| clerk.add(subject, None));
        let jwks = format!("{}/.well-known/jwks.json", issuer.url);
        let variables = [
            ("SITE_URL", SITE),
            ("SIGNING_KEY", SIGNING_KEY),
            ("DATA_KEY", DATA_KEY),
            ("OIDC_ISSUER", ISSUER),
            ("OIDC_JWKS_URL", &jwks),
            ("OIDC_AUDIENCES", AUDIENCE),
            ("CLIENT_IP_HEADER", "x-forwarded-for"),
            ("SIGN_IN_FAILURES_PER_IP", "5"),
        ];
        let variables = [&variables[..], &clerk.variables()].concat();
        Self { world: World::on(Database::in_memory().await.unwrap(), clock, &variables).await, issuer, clerk }
    }

    fn bearer(&self, subject: &str, session: &str) -> Api {
        self.world.api.signed_in(&self.issuer.token(subject, json!({"iss": ISSUER, "sid": session})))
    }
}

impl Saved {
    async fn open(folder: &Path) -> Self {
        eprintln!("opening {}", folder.display());
        let held: Value = serde_json::from_slice(&std::fs::read(folder.join(HELD)).unwrap()).unwrap();
        let (site, items) = (Site::start(held["now"].as_str().unwrap()).await, items(folder));
        for item in &items {
            site.world.database.call("PutItem", json!({"TableName": site.world.table(), "Item": item})).await.unwrap();
        }
        Self { site, items, held }
    }

    fn held(&self, name: &str) -> &str {
        self.held[name].as_str().unwrap()
    }

    fn person(&self, name: &str) -> Person {
        let fields = ["id", "email", "accessToken", "refreshToken"];
        let [id, email, access_token, refresh_token] =
            fields.map(|field| self.held["people"][name][field].as_str().unwrap().to_owned());
        Person {
            id,
            email,
            api: self.site.world.api.signed_in(&access_token),
            access_token,
            refresh_token,
            asked: None,
        }
    }

    fn app_code(&self, name: &str) -> String {
        app_code(&self.site.world, self.held(name))
    }
}

fn app_code(world: &World, uri: &str) -> String {
    Totp::from_url(uri).unwrap().generate(world.clock.now().seconds().try_into().unwrap()).to_string()
}
