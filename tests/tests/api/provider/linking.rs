//! Which account a subject is.

use super::*;

#[tokio::test]
async fn someone_new_is_a_user_whatever_their_token_says() {
    let site = Site::start().await;
    let ada = site.visitor("ada", json!({"name": "Ada Quill", "role": "super_admin", "roles": ["admin"]})).await;
    let user = ada.get(ME).await.is(200)["user"].take();
    assert_eq!([&user["email"], &user["name"], &user["role"]], ["ada@example.com", "Ada Quill", "user"]);
    ada.get("/api/admin/users").await.refused(403, "forbidden");
    assert_eq!(site.audit("auth.account.linked").await[0]["details"]["subject"], "ada");
    assert_ne!(site.visitor("Ada", json!({"email": "other@example.com"})).await.id, ada.id);
}

#[tokio::test]
async fn parallel_first_requests_make_one_account() {
    let site = Site::start().await;
    let ada = site.bearer("ada", json!({}));
    site.proxy.gather("LINK", 8);
    let answers = join_all([ME, DETECT].repeat(4).into_iter().map(|path| ada.get(path))).await;
    assert_eq!(count(&answers, 200), 8, "{answers:?}");
    for kind in ["ACCOUNT", "EMAIL", "LINK", "AUDIT"] {
        assert_eq!(site.items(kind).await.len(), 1, "{kind}");
    }
}

#[tokio::test]
async fn a_first_request_yields_to_the_operators_link() {
    let site = Site::start().await;
    let admin = site.passwordless("admin").await;
    let link = async { site.link(&admin, "ada", false).await.unwrap() };
    assert_eq!(site.proxy.pause("LINK").between(site.visitor("ada", json!({})), link).await.id, admin.id);
    assert_eq!(site.items("ACCOUNT").await.len(), 1);
}

#[tokio::test]
async fn an_address_never_leads_to_an_account_that_exists() {
    let site = Site::start().await;
    let admin = site.passwordless("admin").await;
    let (verified, before) = (site.bearer("ada", json!({"email": admin.email})), site.data().await);
    let refusal = verified.get(ME).await.refused(403, "forbidden");
    assert!(refusal["message"].as_str().unwrap().contains("countersign link"));
    verified.get("/api/admin/users").await.refused(403, "forbidden");
    assert_eq!(site.data().await, before);

    for (subject, flag) in [("bob", json!(false)), ("cy", json!("false")), ("di", Value::Null)] {
        let unverified = site.visitor(subject, json!({"email": admin.email, "email_verified": flag})).await;
        assert!(unverified.id != admin.id && unverified.email.ends_with(".invalid"));
        assert_eq!(unverified.methods().await, json!([]));
        unverified.post(REQUEST, json!({})).await.refused(403, "method_not_allowed");
    }
}

#[tokio::test]
async fn codes_go_to_the_address_stored_at_linking() {
    let site = Site::start().await;
    site.visitor("ada", json!({"email_verified": "true"})).await;
    let moved = site.visitor("ada", json!({"email": "new@example.com"})).await;
    moved.post(REQUEST, json!({})).await.is(200);
    assert!(site.mail_to("new@example.com").await.is_empty());
    moved.confirm(json!({"code": site.code("ada@example.com").await})).await.is(200);
}

#[tokio::test]
async fn a_linked_account_keeps_its_role_and_has_no_way_to_a_local_password() {
    let site = Site::start().await;
    let local = site.person("admin").await;
    let forgot = async || site.api.post("/auth/forgot-password", json!({"email": local.email})).await.is(200);
    forgot().await;
    let reset = json!({"token": site.link_token(&local.email).await, "password": "copper meadow violin"});
    site.link(&local, "ada", false).await.unwrap();

    local.get(ME).await.refused(401, "unauthorized");
    site.api.sign_in(&local.email, PASSWORD).await.refused(401, "invalid_credentials");
    site.api.post("/auth/reset-password", reset).await.refused(400, "invalid_token");
    forgot().await;
    assert_eq!(site.mail_to(&local.email).await.len(), 1);

    let ada = site.visitor("ada", json!({})).await;
    assert_eq!((&ada.id, &ada.email), (&local.id, &local.email));
    ada.get("/api/admin/users").await.is(200);
    ada.confirm(json!({"password": PASSWORD})).await.refused(403, "method_not_allowed");
    let change = json!({"newPassword": "copper meadow violin"});
    sudo_by_code(&site, &ada).await.post("/api/auth-client/change-password", change).await.refused(403, "forbidden");
    assert!(!json!(site.items("CREDENTIALS").await).to_string().contains("passwordHash"));
}

#[tokio::test]
async fn a_deleted_subject_stays_refused_until_the_operator_links_it_again() {
    let site = Site::start().await;
    let (admin, ada) = (site.person("admin").await, site.visitor("ada", json!({})).await);
    delete(&admin.sudo().await, &ada).await.is(200);
    assert!(site.items("OUTBOX").await.is_empty());
    site.clock.advance(60);
    for path in [ME, DETECT, "/api/admin/agencies"] {
        site.bearer("ada", json!({"sid": "second"})).get(path).await.refused(401, "unauthorized");
    }
    let again = site.account(json!({"email": ada.email, "role": "pm"})).await;
    assert!(site.link(&again, "ada", false).await.is_err());
    site.link(&again, "ada", true).await.unwrap();
    assert_eq!(site.visitor("ada", json!({})).await.id, again.id);
}

#[tokio::test]
async fn replacing_a_link_shuts_out_the_old_subject_and_unlinks_the_old_account() {
    let site = Site::start().await;
    let (admin, bob) = (site.linked("admin", "ada").await, site.visitor("bob", json!({})).await);
    let token = token_by_code(&site, &admin).await;
    site.link(&admin, "bob", true).await.unwrap();
    admin.get(ME).await.refused(401, "unauthorized");
    assert_eq!(site.visitor("bob", json!({})).await.id, admin.id);
    delete(&bob.holding(&token), &bob).await.refused(403, "reauth_token_mismatch");
    assert!(site.dump().await[&format!("ACCOUNT#{}", bob.id)].get("identity").is_none());
}

#[tokio::test]
async fn a_linked_account_keeps_its_codes_when_they_are_switched_off() {
    let site = Site::start().await;
    let codes_off = json!({"eventKey": "reauthentication", "active": false});
    site.person("super_admin").await.sudo().await.post("/api/stmp/events", codes_off).await.is(200);
    let ada = site.visitor("ada", json!({})).await;
    assert_eq!(ada.methods().await, json!(["email_code"]));
    sudo_by_code(&site, &ada).await.post(DELETE_ACCOUNT, json!({})).await.is(200);
}
