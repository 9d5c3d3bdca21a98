//! Which address a token gives, and when it takes a placeholder's place.

use super::*;

const TRUST: (&str, &str) = ("OIDC_TRUST_EMAIL", "true");
const CLAIM: &str = "https://app.example.com/email";
const FLAG: &str = "https://app.example.com/email_verified";

/// `$` in the claims stands for an address that is new in each row.
async fn assert_believed(variables: &[(&str, &str)], rows: &[(Value, bool)]) {
    let site = Site::with(variables).await;
    for (number, (claims, is_believed)) in rows.iter().enumerate() {
        let address = format!("u{number}@example.com");
        let mut changes = json!({"email": null, "email_verified": null});
        let own: Value = serde_json::from_str(&claims.to_string().replace('$', &address)).unwrap();
        changes.as_object_mut().unwrap().extend(own.as_object().unwrap().clone());
        let given = site.visitor(&format!("u{number}"), changes).await.email;
        assert!(if *is_believed { given == address } else { given.len() == 51 }, "{claims} gave {given}");
    }
}

#[tokio::test]
async fn any_known_flag_verifies_an_address_and_any_denies_it() {
    let rows = [
        (json!({"email": "$", "emailVerified": true}), true),
        (json!({"email": "$", "xms_edov": true}), true),
        (json!({"email": "$", "xms_edov": "1"}), true),
        (json!({"email": "$", "xms_edov": "0"}), false),
        (json!({"email": "$"}), false),
        (json!({"email": "$", "email_verified": 1}), false),
        (json!({"email": "$", "emailVerified": false}), false),
        (json!({"email": "$", "email_verified": true, "xms_edov": false}), false),
        (json!({"email": "$", "user_metadata": {"email_verified": true}}), false),
        (json!({"preferred_username": "$", "email_verified": true}), false),
        (json!({"email": "someone@unverified.invalid", "email_verified": true}), false),
    ];
    assert_believed(&[], &rows).await;
}

#[tokio::test]
async fn a_trusted_address_is_believed_unless_the_token_says_otherwise() {
    let rows = [
        (json!({"email": "$"}), true),
        (json!({"email": "$", "user_metadata": {"email": "edited@example.com", "email_verified": false}}), true),
        (json!({"email": "$", "email_verified": false}), false),
        (json!({"email": "$", "email_verified": "False"}), false),
        (json!({"email": "$", "emailVerified": 0}), false),
        (json!({"email": "$", "xms_edov": false}), false),
        (json!({"email": "", "user_metadata": {"email": "$"}}), false),
    ];
    assert_believed(&[TRUST], &rows).await;
}

#[tokio::test]
async fn a_named_claim_needs_a_flag_that_speaks_of_it() {
    let rows = [
        (json!({CLAIM: "$", FLAG: true}), true),
        (json!({CLAIM: "$", "email_verified": true}), true),
        (json!({CLAIM: "$", "email": "$", "email_verified": true}), true),
        (json!({CLAIM: "$"}), false),
        (json!({CLAIM: "$", "email": "other@example.com", "email_verified": true}), false),
        (json!({"email": "$", "email_verified": true}), false),
    ];
    assert_believed(&[("OIDC_EMAIL_CLAIM", CLAIM)], &rows).await;
    let rows = [(json!({CLAIM: "$", "email": "other@example.com"}), true), (json!({CLAIM: "$", FLAG: false}), false)];
    assert_believed(&[("OIDC_EMAIL_CLAIM", CLAIM), TRUST], &rows).await;
}

/// As after a Cognito access token.
async fn without_an_address(site: &Site, subject: &str) -> Person {
    let person = site.visitor(subject, json!({"email": null, "email_verified": null})).await;
    assert!(person.email.ends_with(".invalid"));
    person
}

#[tokio::test]
async fn a_later_verified_address_replaces_a_placeholder_wherever_a_newcomer_is_stored() {
    let site = Site::start().await;
    for (subject, method, path, body, status) in storing_calls() {
        let (before, address) = (without_an_address(&site, subject).await, format!("{subject}@example.com"));
        site.bearer(subject, json!({})).send(method, path, body).await.is(status);
        let items = site.dump().await;
        let account = &items[&format!("ACCOUNT#{}", before.id)];
        assert_eq!([&account["email"]["S"], &account["name"]["S"]], [&address, subject], "{path}");
        assert!(
            items.contains_key(&format!("EMAIL#{address}")) && !items.contains_key(&format!("EMAIL#{}", before.email))
        );
        assert_eq!(site.audit("auth.email.changed").await.last().unwrap()["details"]["newEmail"], address);
        assert_eq!(site.visitor(subject, json!({"email": "later@example.com"})).await.email, address);
    }
}

#[tokio::test]
async fn a_challenge_offers_the_address_before_it_is_stored() {
    let site = Site::start().await;
    let mut ada = without_an_address(&site, "ada").await;
    (ada.api, ada.email) = (site.bearer("ada", json!({})), "ada@example.com".to_owned());
    let challenge = ada.post(DELETE_ACCOUNT, json!({})).await.refused(401, "reauth_required")["challenge"].take();
    assert_eq!([&challenge["methods"], &challenge["provisional"]], [&json!(["email_code"]), &json!(true)]);
    sudo_by_code(&site, &ada).await.post(DELETE_ACCOUNT, json!({})).await.is(200);
    assert!(site.items("EMAIL").await.is_empty());
}

#[tokio::test]
async fn a_placeholder_stays_for_an_address_that_is_taken_and_for_a_session_that_is_not_the_owners() {
    let site = Site::start().await;
    let (ada, other) = (without_an_address(&site, "ada").await, site.passwordless("admin").await);
    site.bearer("ada", json!({"sid": "over"})).post("/auth/logout", Value::Null).await.is(204);
    let before = site.data().await;
    for changes in [json!({"email": other.email}), json!({"act": {"sub": "support"}}), json!({"email_verified": false})]
    {
        assert_eq!(site.visitor("ada", changes).await.email, ada.email);
    }
    site.bearer("ada", json!({"sid": "over"})).get(ME).await.refused(401, "unauthorized");
    assert_eq!(site.data().await, before);
}

#[tokio::test]
async fn of_two_addresses_offered_at_once_one_is_taken() {
    let site = Site::start().await;
    without_an_address(&site, "ada").await;
    site.proxy.gather("EMAIL", 2);
    let offers = ["one@example.com", "two@example.com"].map(|email| site.visitor("ada", json!({"email": email})));
    let seen = join_all(offers).await;
    assert!(seen[0].email == seen[1].email && seen[0].email.ends_with("@example.com"));
    assert_eq!(site.items("EMAIL").await.len(), 1);
}

#[tokio::test]
async fn an_account_whose_address_the_session_could_choose_becomes_no_admin_without_a_factor() {
    let site = Site::start().await;
    let ada = without_an_address(&site, "ada").await;
    let owner = site.person("super_admin").await;
    let promote = async || owner.sudo().await.post(CHANGE_ROLE, json!({"userId": ada.id, "role": "admin"})).await;
    promote().await.refused(409, "conflict");
    let ada = site.visitor("ada", json!({"email": "thief@example.com"})).await;
    assert_eq!(ada.email, "thief@example.com");
    promote().await.refused(409, "conflict");
    let app = countersign_tests::factors::App::enrol(&site, &sudo_by_code(&site, &ada).await).await;
    promote().await.is(200);

    site.clock.advance(2);
    let ada = site.visitor("ada", json!({"sid": "later"})).await;
    app.device.sudo(&site, &ada).await.send("DELETE", &app.path(), Value::Null).await.refused(409, "conflict");
    owner.sudo().await.post("/api/admin/reset-factors", json!({"userId": ada.id})).await.is(200);
    site.clock.advance(2);
    assert_eq!(site.visitor("ada", json!({"sid": "last"})).await.methods().await, json!([]));
}

#[tokio::test]
async fn an_admin_without_an_address_does_not_take_one_from_the_session() {
    let site = Site::start().await;
    let ada = without_an_address(&site, "ada").await;
    // As an earlier version let an admin make it.
    let promotion = json!({
        "TableName": site.table(),
        "Key": {"pk": {"S": format!("ACCOUNT#{}", ada.id)}},
        "UpdateExpression": "SET #role = :admin",
        "ExpressionAttributeNames": {"#role": "role"},
        "ExpressionAttributeValues": {":admin": {"S": "admin"}},
    });
    site.database.call("UpdateItem", promotion).await.unwrap();
    let thief = site.visitor("ada", json!({"email": "thief@example.com"})).await;
    assert_eq!((&thief.email, thief.methods().await), (&ada.email, json!([])));
    thief.post(REQUEST, json!({})).await.refused(403, "method_not_allowed");
}
