//! What you see is what you approve: in the challenge, and in the code's mail.

mod built_in;
mod custom;
mod distinct;
mod factors;

use countersign_tests::factors::REQUEST;

use crate::prelude::*;

const SETTINGS: &str = "/api/stmp/settings";
const EVENTS: &str = "/api/stmp/events";
const GEMINI: &str = "/api/admin/gemini-config";

async fn challenge(person: &Person, method: &str, path: &str, body: Value) -> Value {
    person.send(method, path, body).await.refused(401, "reauth_required")["challenge"].take()
}

/// Each detail as `label: value`, with ` <- before` if it has one.
fn lines(challenge: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().map(str::to_owned);
    let line = |detail: &Value| {
        let before = text(&detail["before"]).map(|before| format!(" <- {before}")).unwrap_or_default();
        format!("{}: {}{before}", text(&detail["label"]).unwrap(), text(&detail["value"]).unwrap())
    };
    challenge["details"].as_array().expect("details").iter().map(line).collect()
}

/// The text and the HTML of the code's mail for this challenge. The code is used, so that more can be sent.
async fn mail(world: &World, person: &Person, challenge: &Value) -> [String; 2] {
    person.post(REQUEST, intent_of(&json!({"challenge": challenge}))).await.is(200);
    let letter = world.mail_to(&person.email).await.remove(0);
    person.confirm(json!({"code": world.code(&person.email).await})).await.is(200);
    ["text", "html"].map(|part| letter[part].as_str().unwrap().to_owned())
}

#[tokio::test]
async fn every_challenge_names_its_target_holds_a_detection_and_is_mailed_whole() {
    let destructive = ["delete_account", "delete_agency", "delete_user", "reset_factors"];
    for case in session_cases() {
        let world = World::start().await;
        let caller = world.account(json!({"role": case.role, "password": PASSWORD, "providers": ["google"]})).await;
        let request = case.stage(&world, &caller).await;
        let challenge = challenge(&caller, request.method, &request.path, request.body).await;
        let shown = lines(&challenge).join("\n");
        assert!(!shown.is_empty() && !shown.contains(PASSWORD) && !shown.contains("sample-gemini-key"), "{shown}");
        assert!(challenge["target"].as_str().is_none_or(|id| shown.contains(id)), "{shown}");
        let is_destructive = destructive.contains(&case.action)
            || case.route.ends_with("/factors/{id}")
            || case.route.ends_with("/keys/{id}")
            || case.route.ends_with("-codes");
        assert_eq!(
            (&challenge["destructive"], challenge["button"].is_string()),
            (&json!(is_destructive), is_destructive),
            "{shown}"
        );
        for (name, value) in caller.get("/api/auth-client/reauth").await.is(200).as_object().unwrap() {
            assert_eq!(&challenge[name], value, "{name}");
        }

        let [text, html] = mail(&world, &caller, &challenge).await;
        assert!(text.contains(challenge["summary"].as_str().unwrap()), "{text}");
        assert!(text.contains(&shown.replace(" <- ", "\n    was: ")), "{shown}\nis not in\n{text}");
        assert_eq!(html.matches("<tr>").count(), lines(&challenge).len(), "{html}");
        assert_eq!([&text, &html].map(|part| part.contains("cannot be undone")), [is_destructive; 2]);
    }
}

#[tokio::test]
async fn an_edited_template_cannot_leave_the_details_out() {
    let world = World::start().await;
    let (owner, user) = (world.person("super_admin").await, world.passwordless("user").await);
    let challenge = challenge(&owner, "POST", DELETE_USER, json!({"userId": user.id})).await;
    for template in [
        json!({"text": "Code {{ .CodeConfirmation }}"}),
        json!({"text": "{{ .ActionSummary }} {{ .CodeConfirmation }}", "html": "<BODY>{{ .CodeConfirmation }}</BODY>"}),
        json!({"text": "{{ .actiondetails }} {{ .CodeConfirmation }}", "html": "{{ .ActionDetails }} {{ .CodeConfirmation }}"}),
    ] {
        owner.sudo().await.post(EVENTS, json!({"eventKey": "reauthentication", "template": template})).await.is(200);
        for part in mail(&world, &owner, &challenge).await {
            assert_eq!([part.matches("Delete the user").count(), part.matches(&user.id).count()], [1, 1], "{part}");
            assert!(!part.contains("</BODY>") || part.ends_with("</BODY>"), "{part}");
        }
    }
}

#[tokio::test]
async fn the_mail_says_which_parts_the_code_leaves_open() {
    let world = World::start().await;
    let admin = world.passwordless("admin").await;
    admin.post(REQUEST, json!({"action": "change_role"})).await.is(200);
    let text = world.mail_to(&admin.email).await[0]["text"].take();
    assert!(text.as_str().unwrap().contains("Target: (any)\nDetails: (any)\n"), "{text}");
}

#[tokio::test]
async fn a_secret_that_a_client_puts_in_the_params_is_neither_mailed_nor_stored() {
    let world = World::start().await;
    let user = world.person("user").await;
    let params =
        json!({"currentPassword": PASSWORD, "newPassword": "copper meadow violin", "note": "a private remark"});
    user.post(REQUEST, json!({"action": "change_password", "params": params})).await.is(200);
    let stored = json!([world.dump().await, world.lines()]).to_string();
    let seen = format!("{stored} {:?}", world.mail_to(&user.email).await);
    assert!(!stored.contains("private remark") && !seen.contains(PASSWORD) && !seen.contains("copper"), "{seen}");
    assert!(seen.contains("New password: (set)"));
    assert!(world.items("OUTBOX").await[0].get("details").is_none());
}
