//! Ids are what applications really have: any text, or a whole number.

use super::*;

fn ids() -> Vec<Value> {
    let texts = [
        "auth0|5f7c",
        "gid://shop/Order/1?a#b%20",
        "sam@example.com",
        "Zoë 山田",
        "a\n\u{202e}b",
        "007",
        &"é".repeat(128),
    ];
    texts.map(Value::from).into_iter().chain([json!(0), json!(-7), json!(u64::MAX)]).collect()
}

fn in_a_query(id: &Value) -> String {
    id.as_str().map_or_else(|| id.to_string(), str::to_owned).bytes().map(|byte| format!("%{byte:02X}")).collect()
}

#[tokio::test]
async fn any_id_is_asked_about_answered_and_found_as_it_was_sent() {
    let (world, shop) = shop().await;
    let admin = world.person("admin").await;
    for id in ids() {
        let ask = json!({"target": id, "user": {"id": id, "email": "kim@example.com"}});
        let kim = shop.approved(ask.clone()).await;
        let approval = shop.ask(ask).await.is(200);
        assert_eq!([&approval["target"], &approval["user"]["id"]], [&id; 2]);
        let path = format!("/api/app/users/-?id={}", in_a_query(&id));
        assert_eq!(shop.api.send("PUT", &path, same()).await.text("accountId"), kim.id);

        let (consume, intent) = ("/api/auth-client/reauth/consume", json!({"action": ACTION, "target": id}));
        let refusal = admin.post(consume, intent.clone()).await.refused(401, "reauth_required");
        assert!(!refusal["challenge"]["details"].to_string().contains('\u{202e}'));
        let api = admin.holding(&admin.token_for(intent_of(&refusal)).await);
        assert_eq!(api.post(consume, intent).await.is(200)["target"], id);
        assert_eq!(admin.list(&format!("/api/admin/audit?event={SPENT}&target={}", in_a_query(&id))).await.len(), 2);
    }
    assert_eq!(shop.api.send("PUT", "/api/app/users/auth0%7C5f7c", same()).await.text("id"), "auth0|5f7c");
    shop.api.send("PUT", "/api/app/users/0?id=007", same()).await.invalid("`id` is in the query");
}

#[tokio::test]
async fn a_number_keeps_every_digit() {
    const LONG: &str = "340282366920938463463374607431768211455";
    let (_world, shop) = shop().await;
    let as_text = json!({"target": LONG, "user": {"id": LONG, "email": "kim@example.com"}});
    shop.approved(as_text.clone()).await;
    let body = asking(as_text).to_string().replace(&format!("\"{LONG}\""), LONG);
    let answer = shop.api.0.exchange("POST", GUARD, body.into_bytes()).await.unwrap().text().await.unwrap();
    assert!(answer.contains(&format!("\"target\":{LONG}")) && answer.contains(&format!("\"id\":{LONG}")), "{answer}");
}

#[tokio::test]
async fn what_is_no_id_is_refused_by_its_field() {
    let (_world, shop) = shop().await;
    for id in [json!(""), json!(" 1"), json!("x".repeat(257)), json!(1.5), json!(true), json!([1]), json!({})] {
        shop.ask(json!({"target": id})).await.invalid("`target`");
        shop.ask(json!({"user": {"id": id, "email": "kim@example.com"}})).await.invalid("`user.id`");
    }
}
