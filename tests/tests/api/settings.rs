//! Settings, the switches and templates of mail, and what each of them changes.

use crate::prelude::*;

const SETTINGS: &str = "/api/stmp/settings";
const EVENTS: &str = "/api/stmp/events";
const REQUEST: &str = "/api/auth-client/reauth/request";
const SWITCHES: [(&str, &str); 4] = [
    ("requireReauthChangePassword", "change_password"),
    ("requireReauthChangeEmail", "change_email"),
    ("requireReauthDeleteAccount", "delete_account"),
    ("requireReauthCriticalAction", "critical_action"),
];

async fn event(owner: &Person, key: &str) -> Value {
    owner.list(EVENTS).await.into_iter().find(|event| event["eventKey"] == key).unwrap()
}

#[tokio::test]
async fn settings_start_strict_and_a_change_touches_only_the_fields_given() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    let mut expected = switches(true);
    let rest = json!({
        "otpTtlSeconds": 300, "otpMaxAttempts": 5, "reauthTtlSeconds": 300, "reauthTtlByAction": {},
        "allowEmailConfirmation": false, "requireBoundTokens": false, "customActions": {}, "approvalRules": {},
        "requireFactorAtSignIn": true, "requireFactorForAdmins": false,
    });
    expected.as_object_mut().unwrap().extend(rest.as_object().unwrap().clone());
    assert_eq!(owner.get(SETTINGS).await.is(200), expected);

    for (name, value) in [
        ("otpTtlSeconds", json!(900)),
        ("otpMaxAttempts", json!(1)),
        ("reauthTtlSeconds", json!(30)),
        ("requireReauthChangeEmail", json!(false)),
        ("customActions", json!({"pay": {"permission": null, "summary": "Pay {target}"}})),
        ("reauthTtlByAction", json!({"pay": 300, "delete_user": 30})),
    ] {
        let old = expected.clone();
        expected[name] = value.clone();
        assert_eq!(owner.sudo().await.post(SETTINGS, json!({name: value})).await.is(200), expected);
        let details = &world.last_audit().await["details"];
        assert_eq!([&details["old"], &details["new"]], [&old, &expected]);
    }
    assert_eq!(owner.get(SETTINGS).await.is(200), expected);
    // As a form does, which sends back all that it was shown.
    assert_eq!(owner.sudo().await.post(SETTINGS, expected.clone()).await.is(200), expected);
}

#[tokio::test]
async fn a_bad_setting_is_refused_by_name_and_the_old_values_stay() {
    let world = World::start().await;
    world.set(json!({"otpTtlSeconds": 120})).await;
    let api = world.person("super_admin").await.sudo().await;
    let before = world.data().await;
    let pay = |action: Value| json!({"pay": action});
    let fine = json!({"permission": "users:manage", "summary": "Pay"});
    for (name, value, cause) in [
        ("otpTtlSeconds", json!(29), "` must be from 30 to 900"),
        ("otpTtlSeconds", json!(901), "`"),
        ("otpTtlSeconds", json!(-1), "`"),
        ("otpTtlSeconds", json!(60.5), "`"),
        ("otpMaxAttempts", json!(0), "`"),
        ("otpMaxAttempts", json!(6), "` must be from 1 to 5"),
        ("reauthTtlSeconds", json!(29), "`"),
        ("reauthTtlSeconds", json!(301), "` must be from 30 to 300"),
        ("reauthTtlSeconds", json!(u64::MAX), "`"),
        ("reauthTtlByAction", json!({"delete_user": 29}), ".delete_user`"),
        ("reauthTtlByAction", json!({"delete_user": 301}), ".delete_user`"),
        ("reauthTtlByAction", json!({"delete_usr": 60}), ".delete_usr`"),
        ("requireBoundTokens", json!("false"), "`"),
        ("version", json!(0), "`"),
        ("emailCodesActive", json!(false), "`"),
        ("customActions", json!({"delete_user": fine}), ".delete_user` is a built-in action"),
        ("customActions", json!({"pay out": fine}), ""),
        ("customActions", pay(json!({"summary": "Pay"})), ".pay.permission` is required"),
        ("customActions", pay(json!({"permission": "users:manag", "summary": "Pay"})), ".pay.permission`"),
        ("customActions", pay(json!({"permission": null, "summary": " "})), ".pay.summary`"),
        ("customActions", pay(json!({"permission": null, "summary": "x".repeat(301)})), ".pay.summary`"),
        ("customActions", (0..101).map(|number| (format!("pay{number}"), fine.clone())).collect(), "` may hold"),
    ] {
        let body = json!({"allowEmailConfirmation": true, name: value});
        api.post(SETTINGS, body).await.invalid(&format!("`{name}{cause}"));
    }
    api.post(SETTINGS, json!({})).await.invalid("required");
    assert_eq!(world.data().await, before);
}

#[tokio::test]
async fn the_life_of_a_custom_action_goes_with_it() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    let actions = json!({"pay": {"permission": null, "summary": "Pay"}});
    world.set(json!({"customActions": actions, "reauthTtlByAction": {"pay": 60, "delete_user": 60}})).await;
    let shown = owner.sudo().await.post(SETTINGS, json!({"customActions": {}})).await.is(200);
    assert_eq!(shown["reauthTtlByAction"], json!({"delete_user": 60}));
}

#[tokio::test]
async fn two_changes_at_once_both_count() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    let (first, second) = (owner.sudo().await, owner.sudo().await);
    world.proxy.gather("SETTINGS", 2);
    let codes_off = json!({"eventKey": "reauthentication", "active": false});
    let answers = join_all([first.post(SETTINGS, json!({"otpMaxAttempts": 3})), second.post(EVENTS, codes_off)]).await;
    assert_eq!(count(&answers, 200), 2);
    assert_eq!(owner.get(SETTINGS).await.is(200)["otpMaxAttempts"], 3);
    assert_eq!(event(&owner, "reauthentication").await["active"], false);
}

#[tokio::test]
async fn a_switch_spares_its_own_action_for_an_ordinary_account_with_a_password() {
    for (switch, action) in SWITCHES {
        let world = World::start().await;
        let (user, admin) = (world.person("user").await, world.person("admin").await);
        let passwordless = world.passwordless("user").await;
        let case = cases().into_iter().find(|case| case.action == action).unwrap();
        let send = async |person: &Person| case.stage(&world, person).await.send(person).await;

        let mut others_off = switches(false);
        others_off[switch] = json!(true);
        world.set(others_off).await;
        send(&user).await.refused(401, "reauth_required");

        world.set(json!({switch: false})).await;
        send(&admin).await.refused(401, "reauth_required");
        send(&passwordless).await.refused(401, "reauth_required");
        send(&user).await.is(200);
        let record = &world.audit(&case.event()).await[0];
        assert_eq!([&record["actorId"], &record["tokenId"]], [&json!(user.id), &Value::Null]);
    }
}

#[tokio::test]
async fn no_switch_spares_the_current_password_or_another_guard_and_one_put_back_holds_at_once() {
    let world = World::start().await;
    let user = world.person("user").await;
    world.set(switches(false)).await;
    let body = json!({"currentPassword": "wrong", "newPassword": "copper meadow violin"});
    user.post("/api/auth-client/change-password", body).await.refused(401, "invalid_credentials");
    user.post("/api/auth-client/factors/totp", Value::Null).await.refused(401, "reauth_required");
    world.set(switches(true)).await;
    user.post("/api/auth-client/delete-account", Value::Null).await.refused(401, "reauth_required");
}

#[tokio::test]
async fn a_token_lives_as_long_as_the_settings_say_even_if_it_is_already_out() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.passwordless("user").await);
    let early = admin.sudo().await;
    world.set(json!({"reauthTtlSeconds": 60, "reauthTtlByAction": {"delete_user": 30}})).await;
    let issue = async |action: Option<&str>, life: u32| {
        let answer = admin.confirm(json!({"password": PASSWORD, "action": action})).await;
        assert_eq!(answer.is(200)["expiresInSeconds"], life);
        admin.holding(&answer.text("reauthToken"))
    };
    let (bound, unbound) = (issue(Some("delete_user"), 30).await, issue(None, 60).await);
    world.clock.advance(30);
    for api in [&early, &bound, &unbound] {
        delete(api, &user).await.refused(403, "reauth_token_expired");
    }
    world.clock.advance(29);
    let change = json!({"userId": user.id, "role": "pm"});
    unbound.post(CHANGE_ROLE, change.clone()).await.is(200);
    world.clock.advance(1);
    early.post(CHANGE_ROLE, change).await.refused(403, "reauth_token_expired");
}

#[tokio::test]
async fn a_shortened_life_holds_for_a_code_that_is_already_out() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    user.post(REQUEST, Value::Null).await.is(200);
    world.set(json!({"otpTtlSeconds": 30})).await;
    world.clock.advance(30);
    user.confirm(json!({"code": world.code(&user.email).await})).await.refused(410, "code_expired");
}

#[tokio::test]
async fn bound_tokens_can_be_demanded_and_every_challenge_then_leads_to_one() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.passwordless("user").await);
    let intent = intent_of(&delete(&admin, &user).await.is(401));
    let mut partial = Vec::new();
    for part in ["action", "target", "params"] {
        let mut body = intent.clone();
        body.as_object_mut().unwrap().remove(part);
        body["password"] = json!(PASSWORD);
        partial.push((part, admin.confirm(body.clone()).await.text("reauthToken"), body));
    }
    world.set(json!({"requireBoundTokens": true})).await;
    for (part, early, body) in partial {
        admin.confirm(body).await.invalid(&format!("`{part}`"));
        delete(&admin.holding(&early), &user).await.refused(403, "reauth_token_mismatch");
    }
    for case in cases() {
        let caller = world.person(case.role).await;
        let request = case.stage(&world, &caller).await;
        let token = caller.token_for(intent_of(&request.send(&caller).await.is(401))).await;
        assert!(request.send(&caller.holding(&token)).await.status < 300, "{}", case.route);
    }
}

#[tokio::test]
async fn switching_email_confirmation_off_voids_its_tokens() {
    let world = World::start().await;
    let (admin, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    world.set(json!({"allowEmailConfirmation": true})).await;
    let api = admin.holding(&admin.confirm(json!({"confirmEmail": admin.email})).await.text("reauthToken"));
    world.set(json!({"allowEmailConfirmation": false})).await;
    let refusal = delete(&api, &user).await.refused(403, "reauth_token_mismatch");
    assert_eq!(refusal["challenge"]["methods"], json!(["email_code"]));
}

#[tokio::test]
async fn with_the_codes_mail_off_only_an_admin_with_nothing_else_is_offered_codes() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    let (admin, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    let switch = async |active: bool| {
        owner.sudo().await.post(EVENTS, json!({"eventKey": "reauthentication", "active": active})).await.is(200)
    };
    let detect = async |person: &Person| person.get("/api/auth-client/reauth").await.is(200);
    user.post(REQUEST, Value::Null).await.is(200);
    let early = json!({"code": world.code(&user.email).await});

    let shown = switch(false).await;
    assert_eq!([&shown["active"], &shown["template"]], [&json!(false), &shown["defaultTemplate"]]);
    for (person, methods) in [(&owner, json!(["password"])), (&admin, json!(["email_code"])), (&user, json!([]))] {
        assert_eq!(detect(person).await["methods"], methods);
    }
    assert_eq!(detect(&user).await["authMethod"], Value::Null);
    user.confirm(early).await.refused(403, "method_not_allowed");
    owner.post(REQUEST, Value::Null).await.refused(403, "method_not_allowed");
    admin.post(REQUEST, Value::Null).await.is(200);
    admin.confirm(json!({"code": world.code(&admin.email).await})).await.is(200);
    switch(true).await;
    assert_eq!(detect(&owner).await["methods"], json!(["password", "email_code"]));
}

#[tokio::test]
async fn no_other_mail_can_be_switched_off_and_every_default_template_can_be_saved() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    for event in owner.list(EVENTS).await {
        let (key, api) = (&event["eventKey"], owner.sudo().await);
        assert_eq!([&event["active"], &event["canSwitchOff"]], [true, key == "reauthentication"]);
        if key != "reauthentication" {
            api.post(EVENTS, json!({"eventKey": key, "active": false})).await.invalid("cannot be switched off");
        }
        let saved = api.post(EVENTS, json!({"eventKey": key, "active": true, "template": event["template"]})).await;
        assert_eq!(saved.is(200), event);
    }
}

#[tokio::test]
async fn an_edited_template_fills_placeholders_of_any_case_and_keeps_values_as_text() {
    let world = World::with(&[("SITE_URL", "https://app.example.com")]).await;
    let (owner, name) = (world.person("super_admin").await, "<b>{{ .CodeConfirmation }}");
    let user = world.account(json!({"role": "user", "name": name})).await;
    let edit = async |template: Value| {
        owner.sudo().await.post(EVENTS, json!({"eventKey": "reauthentication", "template": template})).await.is(200);
        user.post(REQUEST, json!({"action": "delete_account"})).await.is(200);
        (world.mail_to(&user.email).await.remove(0), world.code(&user.email).await)
    };
    let text = "{{ .EmailUSer }}|{{.username}}|{{ .SITEURL }}|{{ ._ID }} {{ .actionSummary }} {{  .codeconfirmation }}";
    let html = "<p>{{ .UserName }} {{ .CodeConfirmation }}</p>";
    let (letter, code) = edit(json!({"subject": "For\r\n{{ .EMAILUSER }}", "text": text, "html": html})).await;
    assert_eq!(letter["subject"], format!("For  {}", user.email));
    let filled = format!("{}|{name}|https://app.example.com|{} Delete your account {code}", user.email, user.id);
    assert_eq!(letter["text"], filled);
    assert_eq!(letter["html"], format!("<p>&lt;b&gt;{{{{ .CodeConfirmation }}}} {code}</p>"));
    user.confirm(json!({"code": code})).await.is(200);

    let (letter, _) = edit(json!({"html": ""})).await;
    assert!(letter["html"].as_str().unwrap().contains(" Delete your account "), "{letter}");
    assert_eq!(event(&owner, "reauthentication").await["template"]["text"], text);
}

#[tokio::test]
async fn a_bad_template_is_refused_by_its_cause_and_the_old_one_stays() {
    let world = World::start().await;
    let api = world.person("super_admin").await.sudo().await;
    let before = world.data().await;
    for (key, template, cause) in [
        ("reauthentication", json!({"text": "{{ .CodeConfirmation }} {{ .Pasword }}"}), ".Pasword"),
        (
            "reauthentication",
            json!({"subject": "{{ .Nickname }}"}),
            "`template.subject` has the unknown placeholder .Nickname",
        ),
        ("reauthentication", json!({"html": "{{ .CodeConfirmation }} {{ .Link }}"}), "unknown placeholder .Link"),
        ("reauthentication", json!({"text": "{{ .CodeConfirmation }} {{ .UserName"}), "without its }}"),
        (
            "reauthentication",
            json!({"text": "No code"}),
            "`template.text` must hold the placeholder {{ .CodeConfirmation }}",
        ),
        ("reauthentication", json!({"subject": " "}), "`template.subject`"),
        ("reauthentication", json!({"body": "Hello"}), "`template.body`"),
        ("password_reset", json!({"html": "<p>No link</p>"}), "`template.html` must hold the placeholder {{ .Link }}"),
        ("password_changed", json!({"text": "{{ .CodeConfirmation }}"}), "unknown placeholder .CodeConfirmation"),
        ("password_changed", json!({"text": "x".repeat(20_001)}), "`template.text`"),
        ("password_changed", Value::Null, "required"),
        ("birthday", json!({"text": "Hello"}), "`eventKey` must be one of reauthentication"),
    ] {
        api.post(EVENTS, json!({"eventKey": key, "template": template})).await.invalid(cause);
    }
    assert_eq!(world.data().await, before);
}

#[tokio::test]
async fn two_spellings_of_one_action_are_refused_in_every_map() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    for (setting, value) in [
        ("reauthTtlByAction", json!(60)),
        ("customActions", json!({"permission": null, "summary": "Pay"})),
        ("approvalRules", json!({"approvers": ["usr_a", "usr_b"], "required": 1})),
    ] {
        owner.post(SETTINGS, json!({setting: {"pay": value, "pay ": value}})).await.invalid("`pay` is given twice");
    }
}
