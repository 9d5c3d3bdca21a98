//! From a provider's session to the console.

use countersign_tests::factors::other_than;

use super::*;

const HANDOFF: &str = "/auth/handoff";
const CHECK: &str = "/auth/handoff/check";
const CONFIRM: &str = "/auth/handoff/confirm";

async fn link(site: &Site, api: &Api) -> Value {
    let url = api.post(HANDOFF, Value::Null).await.text("url");
    json!({"token": url.strip_prefix(&format!("{}/handoff#token=", site.stack.url)).unwrap()})
}

fn with_cookies(site: &Site, answer: &Answer) -> Api {
    answer.is(200);
    let cookies = answer.headers.get_all("set-cookie").iter();
    let pairs: Vec<_> = cookies.map(|cookie| cookie.to_str().unwrap().split(';').next().unwrap()).collect();
    site.api.with("origin", &site.stack.url).with("cookie", &pairs.join("; "))
}

/// Ada at the provider, and in the console.
pub(super) async fn handed_off(site: &Site) -> (Person, Person) {
    let ada = site.visitor("ada", json!({})).await;
    let api = with_cookies(site, &site.api.post(CONFIRM, link(site, &ada).await).await);
    (ada.clone(), Person { api, ..ada })
}

#[tokio::test]
async fn a_link_names_the_account_and_works_once_within_a_minute() {
    let site = Site::start().await;
    let (first, late) =
        (link(&site, &site.bearer("ada", json!({}))).await, link(&site, &site.bearer("ada", json!({}))).await);
    assert!(!json!([site.dump().await, site.lines()]).to_string().contains(first["token"].as_str().unwrap()));
    site.clock.advance(59);
    assert_eq!(site.api.post(CHECK, first.clone()).await.text("email"), "ada@example.com");
    site.api.with("origin", "https://evil.example").post(CONFIRM, first.clone()).await.refused(403, "forbidden");
    site.proxy.gather("HANDOFF", 2);
    let answers = join_all([0, 1].map(|_| site.api.post(CONFIRM, first.clone()))).await;
    assert_eq!((count(&answers, 200), count(&answers, 400)), (1, 1));
    let browser = with_cookies(&site, answers.iter().find(|answer| answer.status == 200).unwrap());
    assert_eq!(browser.get(ME).await.is(200)["user"]["email"], "ada@example.com");

    // A second handoff in this browser takes the first one's place.
    browser.post(CONFIRM, link(&site, &site.bearer("ada", json!({}))).await).await.is(200);
    browser.get(ME).await.refused(401, "unauthorized");
    site.clock.advance(1);
    for path in [CHECK, CONFIRM] {
        site.api.post(path, late.clone()).await.refused(400, "invalid_token");
    }
}

#[tokio::test]
async fn only_a_providers_own_live_session_is_handed_off() {
    let site = Site::start().await;
    let (ada, browser) = handed_off(&site).await;
    for api in [&site.bearer("ada", json!({"act": {"sub": "support"}})), &browser.api, &site.person("user").await.api] {
        api.post(HANDOFF, Value::Null).await.refused(403, "forbidden");
    }
    for path in ["/auth/logout", "/auth/logout-all"] {
        let api = site.bearer("ada", json!({"sid": path}));
        let unspent = link(&site, &api).await;
        api.post(path, Value::Null).await.is(204);
        site.api.post(CONFIRM, unspent).await.refused(400, "invalid_token");
    }
    ada.post(HANDOFF, Value::Null).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn the_session_lasts_an_hour_however_it_is_refreshed() {
    let site = Site::start().await;
    let mut browser = handed_off(&site).await.1.api;
    for seconds in [1200, 1200, 1199] {
        site.clock.advance(seconds);
        browser = with_cookies(&site, &browser.post("/auth/refresh", Value::Null).await);
        browser.get(ME).await.is(200);
    }
    site.clock.advance(1);
    browser.get(ME).await.refused(401, "unauthorized");
    browser.post("/auth/refresh", Value::Null).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn signing_out_of_either_session_ends_both() {
    for is_at_the_provider in [true, false] {
        let site = Site::start().await;
        let (ada, browser) = handed_off(&site).await;
        let (sudo, leaving) = (sudo_by_code(&site, &browser).await, if is_at_the_provider { &ada } else { &browser });
        let racing = site
            .proxy
            .pause("TOKEN")
            .between(sudo.post(DELETE_ACCOUNT, json!({})), leaving.post("/auth/logout", Value::Null));
        racing.await.refused(401, "unauthorized");
        ada.get(ME).await.refused(401, "unauthorized");
        browser.post("/auth/refresh", Value::Null).await.refused(401, "unauthorized");
    }
}

#[tokio::test]
async fn a_handoff_earns_no_further_guesses() {
    let site = Site::start().await;
    let (ada, browser) = handed_off(&site).await;
    for is_in_the_console in [true, false] {
        let guesser = if is_in_the_console { browser.clone() } else { site.visitor("ada", json!({})).await };
        let wrong = other_than(&guesser.mailed_code(&site, json!({})).await);
        for _ in 0..5 {
            guesser.confirm(json!({"code": wrong})).await.refused(401, "invalid_credentials");
        }
        site.clock.advance(if is_in_the_console { 900 } else { 0 });
    }
    browser.post("/auth/refresh", Value::Null).await.refused(401, "unauthorized");
    ada.signed_in(&site.issuer.token("ada", json!({}))).post(HANDOFF, Value::Null).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn consume_can_expect_a_user_by_id_subject_or_address() {
    let site = Site::start().await;
    site.register_action().await;
    let (ada, bob) = (site.linked("admin", "1042").await, site.linked("admin", "bob").await);
    let consume = async |api: &Api, expected: Value| {
        api.post("/api/auth-client/reauth/consume", json!({"action": "delete_project", "expectUser": expected})).await
    };
    let pasted = format!(" {}", ada.email.to_uppercase());
    let as_bob = sudo_by_code(&site, &bob).await;
    for expected in
        [json!({"id": ada.id}), json!({"subject": "1042"}), json!({"subject": 1042}), json!({"email": pasted})]
    {
        let before = site.data().await;
        consume(&as_bob, expected.clone()).await.refused(403, "forbidden");
        assert_eq!(site.data().await, before);
        consume(&sudo_by_code(&site, &ada).await, expected).await.is(200);
    }
    for malformed in
        [Value::Null, json!({}), json!({"id": null}), json!({"name": "Bob"}), json!({"id": bob.id, "subject": "1042"})]
    {
        consume(&as_bob, malformed).await.invalid("`expectUser");
    }
    consume(&as_bob, json!({"id": bob.id})).await.is(200);
}
