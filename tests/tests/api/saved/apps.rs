//! Keys, requests, tickets and handoffs: saving them, and using the saved ones.

use countersign_tests::app::{Backend, GUARD, KEYS, asking};
use countersign_tests::factors::other_than;

use super::*;

pub(super) async fn make(site: &Site, admin: &Person) -> Value {
    let key = json!({"name": "Shop", "kind": "app", "actions": ["delete_project"], "returnOrigins": ["https://shop.invalid"]});
    let shop = Backend::of(&site.world.api, &sudo(admin).await.post(KEYS, key).await);
    let used = shop.approved(json!({})).await;
    shop.ask(json!({})).await.is(200);
    shop.approved(json!({})).await;
    let pending = shop.open(json!({"target": "gid://shop/2"})).await;
    let code = pending.mailed_code(&site.world, json!({})).await;
    for _ in 0..2 {
        pending.confirm(json!({"code": other_than(&code)})).await.is(401);
    }
    let link = shop.api.post("/api/app/users/42/link", Value::Null).await.text("url");
    let handoff = site.bearer("user_linked", "live").post("/auth/handoff", Value::Null).await.text("url");
    json!({
        "key": shop.key, "used": used.request(""), "pending": pending.request(""), "ticket": pending.access_token,
        "code": code, "link": link.split_once('#').unwrap().1, "handoff": handoff.split_once('=').unwrap().1,
    })
}

#[tokio::test]
async fn requests_stand_as_they_did() {
    let mut tried = 0;
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        // The first two tables are older than these.
        let Some(held) = saved.held["apps"].as_object() else { continue };
        let (api, held) = (&saved.site.world.api, |name: &str| held[name].as_str().unwrap());
        let (shop, page) = (api.signed_in(held("key")), api.signed_in(held("ticket")));
        assert_eq!(shop.get(held("used")).await.text("status"), "used");
        shop.post(GUARD, asking(json!({}))).await.is(200);
        let second = asking(json!({"target": "gid://shop/2"}));
        assert!(
            shop.post(GUARD, second.clone()).await.is(403)["request"]["url"]
                .as_str()
                .unwrap()
                .ends_with(held("ticket"))
        );
        let token =
            page.post("/api/auth-client/reauth/confirm", json!({"code": held("code")})).await.text("reauthToken");
        page.post(&format!("{}/approve", held("pending")), json!({"reauthToken": token})).await.is(200);
        shop.post(GUARD, second).await.is(200);
        assert_eq!(api.signed_in(held("link")).get(FACTORS).await.text("app"), "Shop");
        api.post("/auth/handoff/confirm", json!({"token": held("handoff")})).await.is(200);
        assert_eq!(saved.person("admin").list(KEYS).await.iter().filter(|key| key["kind"] == "app").count(), 1);
        tried += 1;
    }
    assert!(tried > 0);
}
