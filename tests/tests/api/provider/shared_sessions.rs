//! Where no claim tells a person's sign-ins apart.

use countersign_tests::factors::other_than;

use super::*;

const LOGOUT: &str = "/auth/logout";

async fn start() -> Site {
    Site::with(&[("OIDC_SESSION_CLAIM", "sub")]).await
}

fn later(site: &Site) -> Api {
    site.clock.advance(1);
    site.bearer("ada", json!({"sid": null}))
}

#[tokio::test]
async fn a_sign_out_ends_every_token_so_far_with_what_they_earned_and_bars_no_later_one() {
    for claim in ["sub", "uid", "https://app.example.com/mail"] {
        let site = Site::with(&[("OIDC_SESSION_CLAIM", claim)]).await;
        let token = || site.bearer("ada", json!({"uid": "00u1", "https://app.example.com/mail": "ada@example.com"}));
        let mut ada = site.visitor("ada", json!({})).await;
        let mut ended = Vec::new();
        for _ in 0..3 {
            ada.api = token();
            let (earned, other) = (token_by_code(&site, &ada).await, token());
            ada.post(LOGOUT, Value::Null).await.is(204);
            ended.extend([ada.api.clone(), other]);
            site.clock.advance(1);
            let spent = token().with("x-reauth-token", &earned).post(DELETE_ACCOUNT, json!({})).await;
            spent.refused(401, "reauth_token_mismatch");
            for api in &ended {
                api.get(ME).await.refused(401, "unauthorized");
                api.post(LOGOUT, Value::Null).await.is(204);
            }
            token().get(ME).await.is(200);
        }
        assert_eq!(site.audit("auth.logout").await.len(), 3, "{claim}");
    }
}

#[tokio::test]
async fn a_token_that_has_done_nothing_else_or_is_from_a_fast_clock_can_sign_out() {
    let site = start().await;
    for ahead in [0, 0, 4] {
        site.clock.advance(1);
        let ada = site.bearer("ada", json!({"iat": site.clock.now().seconds() + ahead}));
        ada.post(LOGOUT, Value::Null).await.is(204);
        ada.get(ME).await.refused(401, "unauthorized");
    }
    site.clock.advance(4);
    later(&site).get(ME).await.is(200);
}

#[tokio::test]
async fn ten_failures_end_the_tokens_so_far_and_a_later_one_has_its_own_ten() {
    let site = start().await;
    for round in 1..=2 {
        let mut failed = None;
        for _ in 0..2 {
            let ada = site.visitor("ada", json!({"sid": null})).await;
            let wrong = other_than(&ada.mailed_code(&site, json!({})).await);
            for _ in 0..5 {
                ada.confirm(json!({"code": wrong})).await.refused(401, "invalid_credentials");
            }
            site.clock.advance(901);
            failed = Some(ada);
        }
        for _ in 0..2 {
            failed.as_ref().unwrap().get(ME).await.refused(401, "unauthorized");
            later(&site).get(ME).await.is(200);
        }
        assert_eq!(site.audit("auth.session.revoked").await.len(), round);
    }
    sudo_by_code(&site, &site.visitor("ada", json!({})).await).await.post(DELETE_ACCOUNT, json!({})).await.is(200);
}

#[tokio::test]
async fn parallel_requests_open_one_successor_from_any_function() {
    let site = start().await;
    let mut ada = site.visitor("ada", json!({})).await;
    for path in [ME, DETECT, "/api/admin/agencies", "/api/auth-client/factors"] {
        ada.post(LOGOUT, Value::Null).await.is(204);
        ada.api = later(&site);
        site.proxy.gather("SESSION", 3);
        let answers = join_all([path; 3].map(|path| ada.get(path))).await;
        assert_eq!(count(&answers, 200), 3, "{answers:?}");
    }
    ada.api = later(&site);
    token_by_code(&site, &ada).await;
}

#[tokio::test]
async fn a_sign_out_stops_an_action_that_is_under_way_even_if_a_new_session_follows() {
    let site = start().await;
    let ada = site.visitor("ada", json!({})).await;
    let sudo = sudo_by_code(&site, &ada).await;
    let meanwhile = async {
        ada.post(LOGOUT, Value::Null).await.is(204);
        later(&site).get(ME).await.is(200);
    };
    site.proxy
        .pause("TOKEN")
        .between(sudo.post(DELETE_ACCOUNT, json!({})), meanwhile)
        .await
        .refused(401, "unauthorized");
    assert_eq!(site.items("ACCOUNT").await.len(), 1);
}

#[tokio::test]
async fn signing_out_of_the_console_bars_no_later_sign_in_and_none_revives_it() {
    let site = start().await;
    let (ada, console) = handoff::handed_off(&site).await;
    console.post(LOGOUT, Value::Null).await.is(204);
    ada.get(ME).await.refused(401, "unauthorized");
    site.clock.advance(1);

    let (ada, console) = handoff::handed_off(&site).await;
    ada.post(LOGOUT, Value::Null).await.is(204);
    later(&site).get(ME).await.is(200);
    console.get(ME).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn a_token_from_before_all_sessions_ended_cannot_sign_a_later_one_out() {
    let site = start().await;
    let earlier = later(&site);
    earlier.post("/auth/logout-all", Value::Null).await.is(204);
    let current = later(&site);
    earlier.post(LOGOUT, Value::Null).await.is(204);
    current.get(ME).await.is(200);
}

#[tokio::test]
async fn single_sign_on_with_the_same_auth_time_comes_back_after_a_sign_out_and_a_refresh_does_not() {
    let site = Site::start().await;
    let token = |nonce: Option<&str>| {
        site.clock.advance(1);
        site.bearer("ada", json!({"sid": null, "auth_time": 1, "nonce": nonce}))
    };
    let mut signed_in = token(Some("first"));
    for nonce in ["second", "third"] {
        signed_in.post(LOGOUT, Value::Null).await.is(204);
        token(None).get(ME).await.refused(401, "unauthorized");
        let earlier = std::mem::replace(&mut signed_in, token(Some(nonce)));
        signed_in.get(ME).await.is(200);
        earlier.get(ME).await.refused(401, "unauthorized");
        token(None).get(ME).await.is(200);
    }
}

#[tokio::test]
async fn a_token_that_is_refused_for_its_session_is_not_called_a_replay() {
    let site = start().await;
    let ada = site.visitor("ada", json!({"sid": null})).await;
    let token = token_by_code(&site, &ada).await;
    let spend = async |api: Api| api.with("x-reauth-token", &token).post(DELETE_ACCOUNT, json!({})).await;
    spend(site.bearer("ada", json!({"sid": "named"}))).await.refused(401, "reauth_token_mismatch");
    spend(later(&site)).await.is(200);
}

#[tokio::test]
async fn a_late_opening_does_not_take_a_later_sessions_place() {
    let site = start().await;
    later(&site).post(LOGOUT, Value::Null).await.is(204);
    let second = later(&site);
    let two_more = async {
        second.post(LOGOUT, Value::Null).await.is(204);
        later(&site).get(ME).await.is(200);
    };
    site.proxy.pause("SESSION").between(second.get(ME), two_more).await.refused(401, "unauthorized");
}
