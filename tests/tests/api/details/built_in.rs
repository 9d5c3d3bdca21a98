//! Old and new values, and targets that share a name.

use countersign::internal::operator::Operator;

use super::*;

#[tokio::test]
async fn a_safeguard_shows_its_old_and_its_new_value() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    for (new, old) in [(false, true), (true, false)] {
        let body = json!({"requireReauthDeleteAccount": new});
        let challenge = challenge(&owner, "POST", SETTINGS, body.clone()).await;
        assert_eq!(
            lines(&challenge),
            [format!("Ask before an account is deleted (requireReauthDeleteAccount): {new} <- {old}")]
        );
        assert!(mail(&world, &owner, &challenge).await[0].contains(&format!("{new}\n    was: {old}")));
        world.set(body).await;
    }
}

#[tokio::test]
async fn a_map_shows_each_entry_that_is_added_changed_or_removed() {
    let world = World::start().await;
    world.set(json!({"reauthTtlByAction": {"change_role": 60, "create_user": 60, "delete_user": 60}})).await;
    let body = json!({"reauthTtlByAction": {"change_role": 60, "delete_agency": 30, "delete_user": 300}});
    assert_eq!(
        lines(&challenge(&world.person("super_admin").await, "POST", SETTINGS, body).await),
        [
            "Seconds that a token lasts for create_user: (removed) <- 60",
            "Seconds that a token lasts for delete_agency: 30 <- (not set)",
            "Seconds that a token lasts for delete_user: 300 <- 60",
            r#"Unchanged in reauthTtlByAction: {"change_role": 60}"#,
        ]
    );
}

#[tokio::test]
async fn a_change_to_a_mail_says_what_changes() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    let off = challenge(&owner, "POST", EVENTS, json!({"eventKey": "reauthentication", "active": false})).await;
    assert_eq!(off["summary"], "Switch off the reauthentication mail");
    assert_eq!(lines(&off)[1], "Mail is sent (active): false <- true");

    let body = json!({"eventKey": "reauthentication", "template": {"subject": "Your Acme code", "html": ""}});
    let edit = challenge(&owner, "POST", EVENTS, body).await;
    assert_eq!(edit["summary"], "Change the words of the reauthentication mail");
    assert_eq!(
        lines(&edit),
        [
            "Mail: reauthentication",
            "Template subject: Your Acme code <- Your confirmation code",
            r#"Unchanged in template: {"html": ""}"#
        ]
    );
}

#[tokio::test]
async fn targets_are_shown_by_name_and_id_and_roles_and_owners_with_what_they_replace() {
    let world = World::start().await;
    let admin = world.passwordless("admin").await;
    let person = async |email| world.account(json!({"email": email, "name": "Sam\n\u{202e}Lee", "role": "user"})).await;
    let (old, new) = (person("old@example.com").await, person("new@example.com").await);
    let name = r"(Sam \u{202e}Lee)";
    for agency in [world.agency(&admin, &old).await, world.agency(&admin, &old).await] {
        let (path, target) = (
            format!("/api/admin/agencies/{agency}"),
            ["Agency: North Studio".to_owned(), format!("Agency id: {agency}")],
        );
        assert_eq!(lines(&challenge(&admin, "DELETE", &path, Value::Null).await), target);
        let owner = format!("Owner: new@example.com {name}, id {} <- old@example.com {name}, id {}", new.id, old.id);
        assert_eq!(
            lines(&challenge(&admin, "PATCH", &path, json!({"newOwnerId": new.id})).await),
            [&target[..], &[owner]].concat()
        );
    }
    assert_eq!(
        lines(&challenge(&admin, "POST", CHANGE_ROLE, json!({"userId": old.id, "role": "pm"})).await)[..3],
        [format!("User: old@example.com {name}"), format!("User id: {}", old.id), "Role: pm <- user".to_owned()]
    );
}

#[tokio::test]
async fn an_empty_key_removes_it_and_is_another_intent_than_setting_one() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let (set, remove) = (json!({"apiKey": "sample-key-wxyz"}), json!({"apiKey": ""}));
    let setting = challenge(&admin, "POST", GEMINI, set.clone()).await;
    assert_eq!(lines(&setting), ["API key: (set) <- (not set)"]);
    admin.sudo().await.post(GEMINI, json!({"apiKey": "sample-key-wxyz", "model": "gemini-2.5-pro"})).await.is(200);

    let removal = challenge(&admin, "POST", GEMINI, remove.clone()).await;
    assert_eq!(lines(&removal), ["API key: (removed) <- (set)"]);
    assert_eq!([&removal["summary"], &removal["button"]], ["Remove the Gemini API key", "Remove API key"]);
    let bound_to = async |challenge| admin.holding(&admin.token_for(intent_of(&json!({"challenge": challenge}))).await);
    bound_to(&setting).await.post(GEMINI, remove.clone()).await.refused(403, "reauth_token_mismatch");
    let sudo = bound_to(&removal).await;
    sudo.post(GEMINI, set).await.refused(403, "reauth_token_mismatch");
    let config = sudo.post(GEMINI, remove).await.is(200);
    assert_eq!(
        [&config["hasApiKey"], &config["apiKeyLast4"], &config["model"]],
        [&json!(false), &Value::Null, &json!("gemini-2.5-pro")]
    );
    assert!(Operator(&world.stack.services).gemini_config().await.unwrap().api_key.is_none());
}

#[tokio::test]
async fn an_invitation_that_would_be_mailed_is_shown() {
    const STATUS: &str = "/api/admin/user-status";
    let world = World::start().await;
    let (admin, robin) = (world.person("admin").await, json!({"email": "robin@example.com", "role": "user"}));
    let invites = async |path, body: &Value| {
        lines(&challenge(&admin, "POST", path, body.clone()).await).iter().any(|line| line.starts_with("Invitation: "))
    };
    assert!(invites("/api/admin/users", &robin).await);
    let id = admin.sudo().await.post("/api/admin/users", robin).await.text("id");
    let active = json!({"userId": id, "status": "active"});
    assert!(!invites(STATUS, &active).await);
    admin.sudo().await.post(STATUS, json!({"userId": id, "status": "deactivated"})).await.is(200);
    assert!(invites(STATUS, &active).await);
}
