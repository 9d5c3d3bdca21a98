//! What a session is when the provider keeps it, and what ends one here.

use countersign::internal::base::Digest;
use countersign_tests::factors::other_than;

use super::*;

#[tokio::test]
async fn the_session_is_named_by_the_best_claim_that_the_token_has_or_else_is_the_token() {
    const BEST_FIRST: [&str; 5] = ["sessionKey", "sid", "origin_jti", "session_id", "auth_time"];
    let site = Site::with(&[("OIDC_SESSION_CLAIM", BEST_FIRST[0])]).await;
    for place in 0..=BEST_FIRST.len() {
        let claims = |best: u64, rest: u64| {
            let mut claims = json!({"sid": null, "auth_time": 0});
            for (claim, number) in BEST_FIRST[place..].iter().zip([best].into_iter().chain([rest; 4])) {
                claims[claim] = if *claim == "auth_time" { json!(number) } else { json!(number.to_string()) };
            }
            claims
        };
        let subject = format!("u{place}");
        let person = site.visitor(&subject, claims(1, 1)).await;
        let token = token_by_code(&site, &person).await;
        let spend = async |api: Api| api.with("x-reauth-token", &token).post(DELETE_ACCOUNT, json!({})).await;
        spend(site.bearer(&subject, claims(2, 1))).await.refused(401, "reauth_token_mismatch");
        if place == BEST_FIRST.len() {
            spend(person.api).await.is(200);
            continue;
        }
        site.bearer(&subject, claims(2, 1)).post("/auth/logout", Value::Null).await.is(204);
        site.clock.advance(5);
        site.bearer(&subject, claims(2, 3)).get(ME).await.refused(401, "unauthorized");
        spend(site.bearer(&subject, claims(1, 2))).await.is(200);
    }
}

/// It took each such token for a session of its own, and an adopter's function that is built on it still does.
#[tokio::test]
async fn the_first_releases_name_for_a_session_still_holds() {
    let site = Site::start().await;
    let claims = || json!({"sid": null, "auth_time": 1});
    let first_id = |person: &Person| {
        let signed = Digest::of(person.access_token.rsplit_once('.').unwrap().0);
        format!("ses_{}", &Digest::of(&format!("{} {}", person.id, signed.as_str())).as_str()[..32])
    };
    let ada = site.visitor("ada", claims()).await;
    token_by_code(&site, &ada).await;
    assert_eq!(site.items("TOKEN").await[0]["sessionId"]["S"], first_id(&ada));
    ada.post("/auth/logout", Value::Null).await.is(204);
    let mut mark = site.dump().await.remove(&format!("SESSION#provider#{}", first_id(&ada))).unwrap();
    assert_eq!(mark["ended"]["BOOL"], true);

    let bob = site.visitor("bob", claims()).await;
    mark["pk"]["S"] = json!(format!("SESSION#provider#{}", first_id(&bob)));
    mark.as_object_mut().unwrap().remove("endedAt");
    site.database.call("PutItem", json!({"TableName": site.table(), "Item": mark})).await.unwrap();
    bob.get(ME).await.refused(401, "unauthorized");
    site.visitor("bob", claims()).await;
}

#[tokio::test]
async fn signing_out_ends_that_session_for_its_later_tokens_too() {
    let site = Site::start().await;
    let (ada, bob) = (site.visitor("ada", json!({})).await, site.visitor("bob", json!({})).await);
    for _ in 0..2 {
        ada.post("/auth/logout", Value::Null).await.is(204);
    }
    assert_eq!(site.audit("auth.logout").await.len(), 1);
    site.clock.advance(60);
    site.bearer("ada", json!({})).get(ME).await.refused(401, "unauthorized");
    site.visitor("ada", json!({"sid": "second"})).await;
    bob.get(ME).await.is(200);

    site.clock.advance(3600);
    bob.get(ME).await.refused(401, "token_expired");
    bob.post("/auth/logout", Value::Null).await.is(204);
    site.bearer("bob", json!({})).get(ME).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn a_sign_out_stops_an_action_that_is_under_way() {
    let site = Site::start().await;
    let ada = site.visitor("ada", json!({})).await;
    let sudo = sudo_by_code(&site, &ada).await;
    let (action, sign_out) = (sudo.post(DELETE_ACCOUNT, json!({})), ada.post("/auth/logout", Value::Null));
    site.proxy.pause("TOKEN").between(action, sign_out).await.refused(401, "unauthorized");
    assert_eq!(site.items("ACCOUNT").await.len(), 1);
}

#[tokio::test]
async fn ending_an_accounts_sessions_refuses_the_tokens_issued_until_then() {
    let site = Site::start().await;
    let (admin, ada) = (site.person("admin").await, site.visitor("ada", json!({})).await);
    let assert_ended = async || {
        let earlier = site.bearer("ada", json!({"sid": "second"}));
        site.clock.advance(1);
        earlier.get(ME).await.refused(401, "unauthorized");
        site.bearer("ada", json!({})).get(ME).await.is(200)
    };
    ada.post("/auth/logout-all", Value::Null).await.is(204);
    assert_ended().await;
    admin.sudo().await.post(CHANGE_ROLE, json!({"userId": ada.id, "role": "pm"})).await.is(200);
    assert_eq!(assert_ended().await["user"]["role"], "pm");

    let set = async |status| {
        admin.sudo().await.post("/api/admin/user-status", json!({"userId": ada.id, "status": status})).await.is(200)
    };
    set("deactivated").await;
    site.clock.advance(1);
    site.bearer("ada", json!({})).get(ME).await.refused(401, "unauthorized");
    set("active").await;
    assert_ended().await;
}

#[tokio::test]
async fn the_tenth_failure_ends_the_session() {
    let site = Site::start().await;
    for _ in 0..2 {
        let ada = site.visitor("ada", json!({})).await;
        let wrong = other_than(&ada.mailed_code(&site, json!({})).await);
        for _ in 0..5 {
            ada.confirm(json!({"code": wrong})).await.refused(401, "invalid_credentials");
        }
        site.clock.advance(901);
    }
    site.bearer("ada", json!({})).get(ME).await.refused(401, "unauthorized");
    assert_eq!(site.audit("auth.session.revoked").await.len(), 1);
    token_by_code(&site, &site.visitor("ada", json!({"sid": "second"})).await).await;
}

#[tokio::test]
async fn an_impersonated_session_reads_but_neither_earns_nor_spends_a_token() {
    let site = Site::start().await;
    let ada = site.visitor("ada", json!({})).await;
    let (token, code) = (token_by_code(&site, &ada).await, ada.mailed_code(&site, json!({})).await);
    let support = site.visitor("ada", json!({"act": {"sub": "support"}})).await;
    let before = site.data().await;
    assert_eq!(support.methods().await, json!([]));
    support.post(REQUEST, json!({})).await.refused(403, "forbidden");
    support.confirm(json!({"code": code})).await.refused(403, "forbidden");
    support.holding(&token).post(DELETE_ACCOUNT, json!({})).await.refused(403, "forbidden");
    assert_eq!(site.data().await, before);
}

#[tokio::test]
async fn a_pending_session_can_do_nothing() {
    let site = Site::start().await;
    let pending = site.bearer("ada", json!({"sts": "pending"}));
    pending.get(ME).await.refused(403, "forbidden");
    assert!(site.dump().await.is_empty());
    let code = site.visitor("ada", json!({"sts": "active"})).await.mailed_code(&site, json!({})).await;
    pending.post(REQUEST, json!({})).await.refused(403, "forbidden");
    pending.post(CONFIRM, json!({"code": code})).await.refused(403, "forbidden");
}

#[tokio::test]
async fn a_reset_of_factors_ends_the_providers_sessions_too() {
    let site = Site::start().await;
    let (admin, ada) = (site.person("admin").await, site.visitor("ada", json!({})).await);
    admin.sudo().await.post("/api/admin/reset-factors", json!({"userId": ada.id})).await.is(200);
    ada.get(ME).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn the_trail_names_an_impersonator() {
    let site = Site::start().await;
    let ada = site.visitor("ada", json!({})).await;
    let support = site.visitor("ada", json!({"act": {"sub": "support"}})).await;
    edit(&support, &ada, json!({"name": "Renamed"})).await;
    support.post(DELETE_ACCOUNT, json!({})).await.refused(403, "forbidden");
    edit(&ada, &ada, json!({"name": "Ada"})).await;
    let records = [site.audit("user.updated").await, site.audit("guard.refused").await].concat();
    assert!(records.iter().all(|record| record["actorId"] == ada.id));
    let named = Vec::from_iter(records.iter().map(|record| record["details"]["impersonator"].as_str()));
    assert_eq!(named, [Some("support"), None, Some("support")]);
}
