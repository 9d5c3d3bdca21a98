//! With a Clerk secret key, against the stand-in.

use countersign_tests::clerk::{Clerk, Trouble};

use super::*;

const ORIGIN: &str = "https://app.example.com";

async fn start() -> (Site, Clerk) {
    let clerk = Clerk::start().await;
    (Site::with(&[&clerk.variables()[..], &[("OIDC_AUDIENCES", ORIGIN)]].concat()).await, clerk)
}

/// Clerk's tokens have neither an audience nor an address.
fn claims() -> Value {
    json!({"aud": null, "azp": ORIGIN, "email": null, "email_verified": null, "v": 2})
}

async fn member(site: &Site, clerk: &Clerk, id: &str, password: Option<&str>) -> Person {
    clerk.add(id, password);
    site.visitor(id, claims()).await
}

async fn assert_no_guess_is_counted(site: &Site) {
    for item in [site.items("GUESSES").await, site.items("SESSION").await].concat() {
        assert!(["attempts", "failures", "reauthFailures"].iter().all(|set| item.get(set).is_none()), "{item}");
    }
}

/// After one more try at whatever is queued.
async fn deletions(site: &Site, admin: &Person) -> Vec<Value> {
    site.stack.mail.letters().await.unwrap();
    admin.list("/api/admin/outbox").await.into_iter().filter(|entry| entry["kind"] == "provider").collect()
}

#[tokio::test]
async fn detection_follows_clerks_record_but_keeps_the_address() {
    let (site, clerk) = start().await;
    let ada = member(&site, &clerk, "user_ada", None).await;
    assert_eq!(ada.get(ME).await.is(200)["user"]["name"], "Ada Quill");
    let detected = |methods: Value, has_password: bool, providers: Value| {
        json!({
            "authMethod": methods[0], "methods": methods, "hasPassword": has_password, "providers": providers,
            "email": "user_ada@example.com",
        })
    };
    assert_eq!(ada.get(DETECT).await.is(200), detected(json!(["email_code"]), false, json!(["google"])));

    clerk.add("user_ada", Some(PASSWORD));
    clerk.instance().users.get_mut("user_ada").unwrap().record["primary_email_address_id"] = json!("idn_1");
    assert_eq!(ada.get(DETECT).await.is(200), detected(json!(["password", "email_code"]), true, json!([])));
    let refusal = ada.post(DELETE_ACCOUNT, json!({})).await.refused(401, "reauth_required");
    assert_eq!(refusal["challenge"]["methods"], json!(["password", "email_code"]));

    for flag in ["banned", "locked", "deprovisioned"] {
        clerk.add("user_ada", None);
        clerk.instance().users.get_mut("user_ada").unwrap().record[flag] = json!(true);
        ada.get(DETECT).await.refused(403, "forbidden");
    }
}

#[tokio::test]
async fn an_address_that_clerk_has_not_verified_is_not_taken_until_it_has() {
    let (site, clerk) = start().await;
    clerk.add("user_ada", Some(PASSWORD));
    clerk.instance().users.get_mut("user_ada").unwrap().record["email_addresses"][1]["verification"] = Value::Null;
    let ada = site.visitor("user_ada", claims()).await;
    assert!(ada.email.ends_with(".invalid"));
    assert_eq!(ada.methods().await, json!(["password"]));

    clerk.add("user_ada", Some(PASSWORD));
    let detected = ada.get(DETECT).await.is(200);
    assert_eq!([&detected["email"], &detected["methods"][1]], ["user_ada@example.com", "email_code"]);
}

#[tokio::test]
async fn clerk_checks_the_password_as_typed_and_we_count_the_failures() {
    let (site, clerk) = start().await;
    let password = " cafe\u{301} \"terrace\" ";
    let ada = member(&site, &clerk, "user_ada", Some(password)).await;
    ada.confirm(json!({"password": password})).await.is(200);
    for _ in 0..5 {
        ada.confirm(json!({"password": PASSWORD})).await.refused(401, "invalid_credentials");
    }
    ada.confirm(json!({"password": password})).await.refused(429, "too_many_attempts");
    assert_eq!(site.metric("ProviderErrors"), 0);
    assert!(!json!([site.dump().await, site.lines()]).to_string().contains("terrace"));
}

#[tokio::test]
async fn no_password_there_and_no_user_there_are_not_wrong_guesses() {
    let (site, clerk) = start().await;
    let ada = member(&site, &clerk, "user_ada", None).await;
    let refusal = ada.confirm(json!({"password": PASSWORD})).await.refused(403, "method_not_allowed");
    assert_eq!(refusal["methods"], json!(["email_code"]));
    clerk.instance().users.clear();
    ada.confirm(json!({"password": PASSWORD})).await.refused(401, "unauthorized");
    ada.get(DETECT).await.refused(401, "unauthorized");
    site.bearer("user_bob", claims()).get(ME).await.refused(401, "unauthorized");
    assert_no_guess_is_counted(&site).await;
    assert_eq!((site.items("ACCOUNT").await.len(), site.metric("ProviderErrors")), (1, 0));
}

#[tokio::test]
async fn trouble_at_clerk_is_ours_and_costs_no_attempt() {
    let (site, clerk) = start().await;
    let ada = member(&site, &clerk, "user_ada", Some(PASSWORD)).await;
    clerk.add("user_bob", None);
    let bob = site.bearer("user_bob", claims());
    let troubles = [
        (Trouble::KeyRevoked, "5"),
        (Trouble::RateLimited { retry_after: 17 }, "17"),
        (Trouble::Silence, "5"),
        (Trouble::Error(400, "request_body_invalid"), "5"),
        (Trouble::Error(422, "form_param_unknown"), "5"),
        (Trouble::Error(500, "internal_clerk_error"), "5"),
        (Trouble::Answer(404, json!("no such path")), "5"),
        (Trouble::Answer(200, json!({})), "5"),
        (Trouble::Answer(200, json!({"verified": false})), "5"),
    ];
    for (trouble, retry_after) in &troubles {
        println!("{trouble:?}");
        clerk.instance().trouble = Some(trouble.clone());
        let answers = tokio::join!(ada.confirm(json!({"password": PASSWORD})), ada.get(DETECT), bob.get(ME));
        for answer in <[Answer; 3]>::from(answers) {
            assert_eq!(answer.refused(503, "provider_unavailable")["message"], "Could not reach verification service");
            assert_eq!(answer.header("retry-after"), *retry_after);
        }
    }
    assert_no_guess_is_counted(&site).await;
    assert_eq!(site.items("ACCOUNT").await.len(), 1);
    let metrics = ["ProviderErrors", "ServerErrors", "ReauthFailed"].map(|name| site.metric(name));
    assert_eq!(metrics, [3 * troubles.len() as u64, 0, 0]);

    token_by_code(&site, &ada).await;
    clerk.instance().trouble = None;
    ada.token().await;
}

#[tokio::test]
async fn a_password_set_at_clerk_rules_out_the_fallbacks_at_once() {
    let (site, clerk) = start().await;
    site.set(json!({"allowEmailConfirmation": true})).await;
    let (owner, admin) = (site.person("super_admin").await, site.passwordless("admin").await);
    let codes_off = json!({"eventKey": "reauthentication", "active": false});
    owner.sudo().await.post("/api/stmp/events", codes_off).await.is(200);
    site.link(&admin, "user_ada", false).await.unwrap();
    let ada = member(&site, &clerk, "user_ada", None).await;
    let fallbacks =
        async || [ada.post(REQUEST, json!({})).await, ada.confirm(json!({"confirmEmail": ada.email})).await];
    assert_eq!(count(&fallbacks().await, 200), 2);
    clerk.add("user_ada", Some(PASSWORD));
    assert_eq!(count(&fallbacks().await, 403), 2);
    clerk.instance().trouble = Some(Trouble::KeyRevoked);
    assert_eq!(count(&fallbacks().await, 503), 2);
}

#[tokio::test]
async fn without_the_key_clerks_password_is_no_longer_offered() {
    let (mut site, clerk) = start().await;
    let ada = member(&site, &clerk, "user_ada", Some(PASSWORD)).await;
    site.world.redeploy(&[("OIDC_ISSUER", &site.issuer.url), ("OIDC_AUDIENCES", ORIGIN)]).await;
    let ada = site.moved(&ada);
    ada.confirm(json!({"password": PASSWORD})).await.refused(403, "method_not_allowed");
    assert_eq!(ada.methods().await, json!(["email_code"]));
}

#[tokio::test]
async fn both_kinds_of_deletion_reach_clerk_through_the_outbox() {
    let (site, clerk) = start().await;
    let (admin, local) = (site.person("admin").await, site.passwordless("user").await);
    let ada = member(&site, &clerk, "user_ada", Some(PASSWORD)).await;
    let (bob, gone) = (member(&site, &clerk, "user_bob", None).await, member(&site, &clerk, "user_cy", None).await);
    clerk.instance().users.remove("user_cy");
    delete(&admin, &bob).await.refused(401, "reauth_required");
    assert!(deletions(&site, &admin).await.is_empty());

    ada.sudo().await.post(DELETE_ACCOUNT, json!({})).await.is(200);
    for user in [&bob, &gone, &local] {
        delete(&admin.sudo().await, user).await.is(200);
    }
    assert_eq!(clerk.instance().users.len(), 2);
    let entries = deletions(&site, &admin).await;
    let entries: Vec<_> = entries.iter().map(|entry| [&entry["to"], &entry["state"]]).collect();
    assert_eq!(entries, [["user_cy", "sent"], ["user_bob", "sent"], ["user_ada", "sent"]]);
    assert!(clerk.instance().users.is_empty());
    assert_eq!(site.metric("ProviderErrors"), 0);
}

#[tokio::test]
async fn a_deletion_is_tried_eight_times_and_the_subject_is_out_meanwhile() {
    let (site, clerk) = start().await;
    let admin = site.person("admin").await;
    let (ada, bob) = (member(&site, &clerk, "user_ada", None).await, member(&site, &clerk, "user_bob", None).await);
    clerk.instance().trouble = Some(Trouble::KeyRevoked);
    delete(&admin.sudo().await, &ada).await.is(200);
    ada.get(ME).await.refused(401, "unauthorized");
    for state in [["pending"; 7].as_slice(), &["failed"]].concat() {
        let entry = deletions(&site, &site.passwordless("admin").await).await.remove(0);
        assert_eq!(entry["state"], state);
        assert!(entry["lastError"].as_str().unwrap().contains("check CLERK_SECRET_KEY"), "{entry}");
        site.clock.advance(3600);
    }
    let (admin, ada) = (site.person("admin").await, site.bearer("user_ada", claims()));
    assert_eq!([site.metric("ProviderErrors"), site.metric("MailUndelivered")], [8, 1]);

    delete(&admin.sudo().await, &bob).await.is(200);
    assert_eq!(deletions(&site, &admin).await[0]["state"], "pending");
    clerk.instance().trouble = None;
    site.clock.advance(5);
    assert_eq!(deletions(&site, &admin).await[0]["state"], "sent");
    assert_eq!(clerk.instance().users.keys().collect::<Vec<_>>(), ["user_ada"]);
    ada.get(ME).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn a_change_of_address_needs_the_password_that_clerk_holds() {
    let (site, clerk) = start().await;
    let ada = member(&site, &clerk, "user_ada", Some(PASSWORD)).await;
    let sudo = sudo_by_code(&site, &ada).await;
    let change = async |password: Option<&str>| {
        let body = json!({"currentEmail": ada.email, "newEmail": "new@example.com", "password": password});
        sudo.post("/api/auth-client/change-email/start", body).await
    };
    change(None).await.invalid("`password` is required");
    change(Some("not the password")).await.refused(401, "invalid_credentials");
    change(Some(PASSWORD)).await.is(200);
}

#[tokio::test]
async fn a_replay_is_refused_without_asking_clerk() {
    let (site, clerk) = start().await;
    site.set(json!({"allowEmailConfirmation": true})).await;
    for (id, password, methods) in
        [("user_ada", Some(PASSWORD), json!(["password", "email_code"])), ("user_bob", None, json!(["email_code"]))]
    {
        let person = member(&site, &clerk, id, password).await;
        let sudo = sudo_by_code(&site, &person).await;
        let body = json!({"currentEmail": person.email, "newEmail": "new@example.com", "password": password});
        let change = async || sudo.post("/api/auth-client/change-email/start", body.clone()).await;
        let mut requests = vec![clerk.instance().requests];
        change().await.is(200);
        requests.push(clerk.instance().requests);
        assert_eq!(change().await.refused(401, "reauth_token_used")["challenge"]["methods"], methods);
        requests.push(clerk.instance().requests);
        assert!(requests[0] < requests[1] && requests[1] == requests[2], "{id}: {requests:?}");
    }
}

#[tokio::test]
async fn an_impersonated_session_has_no_password_or_code_checked() {
    let (site, clerk) = start().await;
    let ada = member(&site, &clerk, "user_ada", Some(PASSWORD)).await;
    let change = |password| json!({"currentEmail": ada.email, "password": password, "newEmail": "new@example.com"});
    ada.sudo().await.post("/api/auth-client/change-email/start", change(PASSWORD)).await.is(200);
    let mut impersonating = claims();
    impersonating["act"] = json!({"sub": "user_support"});
    let (support, asked) = (site.bearer("user_ada", impersonating), clerk.instance().requests);
    for password in ["a wrong guess", PASSWORD] {
        support.post("/api/auth-client/change-email/start", change(password)).await.refused(403, "forbidden");
    }
    let code = json!({"code": site.code("new@example.com").await});
    for (path, body) in
        [("change-email", code.clone()), ("factors/totp", code), ("factors/passkeys", made_up_passkey())]
    {
        support.post(&format!("/api/auth-client/{path}/confirm"), body).await.refused(403, "forbidden");
    }
    assert_eq!(clerk.instance().requests, asked);
    assert_no_guess_is_counted(&site).await;
}

#[tokio::test]
async fn a_challenge_holds_clerks_last_known_word_and_says_so() {
    let (site, clerk) = start().await;
    let ada = member(&site, &clerk, "user_ada", Some(PASSWORD)).await;
    let asked = clerk.instance().requests;
    let challenge = ada.post(DELETE_ACCOUNT, json!({})).await.is(401)["challenge"].take();
    assert_eq!(clerk.instance().requests, asked);
    for (name, value) in ada.get(DETECT).await.is(200).as_object().unwrap() {
        assert_eq!(&challenge[name], value, "{name}");
    }
    assert_eq!(challenge["provisional"], true);
    assert!(
        site.person("user").await.post(DELETE_ACCOUNT, json!({})).await.is(401)["challenge"]["provisional"].is_null()
    );
}
