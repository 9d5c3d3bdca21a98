//! Values that an approval is bound to, and that must not be shown or stored: secrets, the unnamed fields of a call,
//! and fields that the caller's role may not read.

use countersign_tests::app::{ACTION, GUARD};
use countersign_tests::factors::REQUEST;
use countersign_tests::team::{Team, path, waiting};

use crate::prelude::*;

const SECRET: &str = "correct horse battery";

/// Everything that outlives a call: the table, the log, and the mail to these people.
async fn all_that_is_kept(world: &World, people: &[&Person]) -> String {
    format!("{} {}", mail_and_trail(world, people).await, json!(world.dump().await))
}

async fn mail_and_trail(world: &World, people: &[&Person]) -> String {
    let mail = join_all(people.iter().map(|person| world.mail_to(&person.email))).await;
    format!("{} {} {}", json!(mail), json!(world.audit("").await), world.log())
}

/// The value in the row with this label, in a challenge or a request.
fn row<'a>(description: &'a Value, label: &str) -> Option<&'a str> {
    description["details"].as_array().unwrap().iter().find(|row| row["label"] == label)?["value"].as_str()
}

fn with_params(params: Value) -> Value {
    json!({"action": ACTION, "target": "prj_1", "params": params})
}

/// Registers the action for anyone who is signed in, with these further parts.
async fn register(world: &World, mut action: Value) {
    action["permission"] = Value::Null;
    action["summary"] = json!("Set {password} with {*}");
    world.set(json!({"customActions": {ACTION: action}})).await;
}

#[tokio::test]
async fn an_applications_secret_is_bound_and_kept_nowhere() {
    let world = World::start().await;
    let shop = world.backend().await;
    register(&world, json!({})).await;
    let asked = json!({"params": {"password": SECRET, "user": {"newPassword": [SECRET]}}});
    let kim = shop.open(asked.clone()).await;
    let page = kim.get(&kim.request("")).await.is(200);
    assert_eq!(page["summary"], "Set (set) with password, user");
    assert_eq!([row(&page, "password"), row(&page, "user")], [Some("(set)"), Some(r#"{"newPassword": (set)}"#)]);
    assert_eq!(page["params"], json!({"password": "(set)", "user": {"newPassword": "(set)"}}));
    kim.approve(&kim.token().await).await.is(200);

    for other in ["another password", "(set)"] {
        let swapped = json!({"params": {"password": other, "user": {"newPassword": [SECRET]}}});
        assert_ne!(shop.open(swapped).await.request_id(), kim.request_id());
    }
    assert_eq!(shop.ask(asked.clone()).await.is(200)["params"], asked["params"]);
    assert!(!all_that_is_kept(&world, &[&kim]).await.contains(SECRET));
}

#[tokio::test]
async fn a_secrets_digest_cannot_be_worked_out_without_the_stacks_keys() {
    let mut digests = Vec::new();
    for key in ["one", "two"] {
        let [signing, data] = ["signing", "data"].map(|usage| format!("the-{usage}-key-of-stack-{key}-000000000000"));
        let world = World::with(&[("SIGNING_KEY", &signing), ("DATA_KEY", &data)]).await;
        let intent = with_params(json!({"password": SECRET}));
        let kim = world.backend().await.open(intent.clone()).await;
        let token = world.person("admin").await.token_for(intent).await;
        let unspent = world.items("TOKEN").await.into_iter().find(|token| token["used"]["BOOL"] == false).unwrap();
        assert!(!token.is_empty());
        digests.push([json!(kim.request_id().rsplit_once('_').unwrap().0), unspent["paramsDigest"].clone()]);
    }
    assert!(digests[0][0] != digests[1][0] && digests[0][1] != digests[1][1], "{digests:?}");
}

#[tokio::test]
async fn a_name_that_plainly_means_a_secret_is_one_and_the_action_has_the_last_word() {
    let world = World::start().await;
    register(&world, json!({})).await;
    let user = world.person("user").await;
    let shown = async |name: &str, value: Value| {
        let params = json!({name: value, "password": SECRET});
        let challenge = user.post(CONSUME, with_params(params)).await.is(401)["challenge"].take();
        row(&challenge, name).unwrap().to_owned()
    };
    let secrets = "new_password1 PasswordConfirmation newpassword user[passwd] pwd passphrase client_secret SECRET_KEY \
        apiKey x-api-key api_key_live privateKeyPem aws_secret_access_key access_token new_pin confirm db_pass \
        admin_pw github_token ssh_key recovery_code passwordnew";
    for name in secrets.split(' ') {
        assert_eq!(shown(name, json!("value")).await, "(set)", "{name}");
    }
    for name in "secretary secret_name apiKeyId passwordless password_policy key token boarding_pass note".split(' ') {
        assert_eq!(shown(name, json!("value")).await, "value", "{name}");
    }
    assert_eq!(shown("reset_password", json!(true)).await, "true");
    assert_eq!(shown("pin", json!(1234)).await, "(set)");

    register(&world, json!({"secrets": ["ssn"], "shown": ["secret_santa"]})).await;
    for (name, expected) in
        [("SSN ", "(set)"), ("user[ssn][0]", "(set)"), ("new_password", "(set)"), ("secret_santa", "value")]
    {
        let challenge = user.post(CONSUME, with_params(json!({name: "value"}))).await.is(401)["challenge"].take();
        assert_eq!(challenge["details"][1]["value"], expected, "{name}");
    }
    let both = json!({"permission": null, "summary": "Set", "secrets": ["pin"], "shown": ["PIN"]});
    let admin = world.person("super_admin").await;
    admin.post("/api/stmp/settings", json!({"customActions": {ACTION: both}})).await.invalid("`secrets` too");
}

#[tokio::test]
async fn a_sessions_secret_is_bound_whether_the_proof_copies_the_challenge_or_repeats_the_secret() {
    let world = World::start().await;
    register(&world, json!({})).await;
    let (user, intent) = (world.person("user").await, with_params(json!({"password": SECRET})));
    let refusal = user.post(CONSUME, intent.clone()).await.refused(401, "reauth_required");
    assert!(!refusal.to_string().contains(SECRET), "{refusal}");

    for named in [intent_of(&refusal), intent.clone()] {
        let by_mail = user.proven(json!({"code": user.mailed_code(&world, named.clone()).await})).await;
        for proven in [by_mail, user.holding(&user.token_for(named).await)] {
            for other in [json!("another password"), json!("(set)"), refusal["challenge"]["params"]["password"].clone()]
            {
                let swapped = with_params(json!({"password": other}));
                proven.post(CONSUME, swapped).await.refused(401, "reauth_token_mismatch");
            }
            assert_eq!(proven.post(CONSUME, intent.clone()).await.is(200)["params"]["password"], SECRET);
        }
    }
    assert_eq!(world.last_audit().await["details"]["params"], json!({"password": "(set)"}));
    assert!(!all_that_is_kept(&world, &[&user]).await.contains(SECRET));
}

#[tokio::test]
async fn approvers_never_see_the_secret_of_a_robot_or_a_person() {
    let team = Team::start().await;
    let robot = team.robot().await;
    team.rule(&[ACTION], 1).await;
    let (intent, other) = (with_params(json!({"apiKey": SECRET})), with_params(json!({"apiKey": "another key"})));

    let of_robot = waiting(&robot.api.post(GUARD, intent.clone()).await);
    let of_person = team.ask(CONSUME, &intent).await;
    for id in [&of_robot, &of_person] {
        assert_eq!(row(&team.approvers[0].get(&path(id, "")).await.is(200), "apiKey"), Some("(set)"));
        team.approve(id).await;
    }
    assert_ne!(waiting(&robot.api.post(GUARD, other.clone()).await), of_robot);
    assert_ne!(team.ask(CONSUME, &other).await, of_person);
    robot.api.post(GUARD, intent.clone()).await.is(200);
    team.asker.sudo().await.post(CONSUME, intent).await.is(200);
    assert!(!all_that_is_kept(&team.world, &[&team.asker, &team.approvers[0]]).await.contains(SECRET));
}

#[tokio::test]
async fn a_field_that_is_hidden_from_the_caller_is_bound_but_cannot_be_read_from_the_challenge() {
    let world = World::start().await;
    register(&world, json!({})).await;
    let (tech, intent) = (world.person("tech").await, with_params(json!({"deal": {"margin": "thirty-one percent"}})));
    let refusal = tech.post(CONSUME, intent.clone()).await.refused(401, "reauth_required");
    assert!(!refusal.to_string().contains("thirty-one"), "{refusal}");

    // Under another name, the stand-in is only text.
    let stand_in = &refusal["challenge"]["params"]["deal"]["margin"];
    for moved in [json!({"note": stand_in}), json!({"deal": {"margin": stand_in}})] {
        tech.post(REQUEST, with_params(moved)).await.is(200);
    }
    assert!(!json!(world.mail_to(&tech.email).await).to_string().contains("thirty-one"));

    let proven = tech.holding(&tech.token_for(intent_of(&refusal)).await);
    let other = with_params(json!({"deal": {"margin": "one percent"}}));
    proven.post(CONSUME, other).await.refused(401, "reauth_token_mismatch");
    proven.post(CONSUME, intent).await.is(200);
    assert_eq!(world.last_audit().await["details"]["params"]["deal"]["margin"], "thirty-one percent");
}

fn call(note: &str) -> Value {
    let fields = json!({"amount": "5", "note": note, "password": SECRET});
    let files =
        json!({"scan": [{"name": "private-scan.pdf", "type": "application/pdf", "bytes": 3, "sha256": "ab12"}]});
    let query = json!({"to": "private-query"});
    json!({"amount": 5, "$call": {"method": "POST", "path": "/private-7", "query": query, "fields": fields, "files": files}})
}

#[tokio::test]
async fn what_a_call_carries_is_bound_and_on_the_page_but_in_no_mail_or_record() {
    let team = Team::start().await;
    let (world, shop) = (&team.world, team.world.key(json!({})).await);
    team.rule(&[ACTION], 1).await;
    let kim = shop.open(json!({"params": call("private-note")})).await;
    let page = kim.get(&kim.request("")).await.is(200);
    let rows = ["Sent to", "Query to", "Field note", "Field password", "Field amount"].map(|label| row(&page, label));
    assert_eq!(rows, [Some("POST /private-7"), Some("private-query"), Some("private-note"), Some("(set)"), None]);
    assert_eq!(row(&page, "File scan"), Some("private-scan.pdf (application/pdf, 3 bytes, SHA-256 ab12)"));

    kim.approve(&kim.token().await).await.is(200);
    let for_approver = team.approvers[0].get(&path(kim.request_id(), "")).await.is(200);
    assert_eq!(row(&for_approver, "Field note"), Some("private-note"));
    team.approve(kim.request_id()).await;
    assert_ne!(shop.open(json!({"params": call("another note")})).await.request_id(), kim.request_id());
    shop.ask(json!({"params": call("private-note")})).await.is(200);

    let kept = mail_and_trail(world, &[&kim, &team.approvers[0]]).await;
    assert!(!kept.contains("private-") && kept.contains("Field note: (not shown in mail)"), "{kept}");
    let names = json!({"method": "POST", "path": true, "query": ["to"], "fields": ["amount", "note", "password"], "files": ["scan"]});
    assert_eq!(world.last_audit().await["details"]["params"], json!({"amount": 5, "$call": names}));
    assert!(!all_that_is_kept(world, &[]).await.contains(SECRET));
}

#[tokio::test]
async fn with_a_session_it_is_in_the_dialog_and_no_param_can_pass_for_it() {
    let world = World::start().await;
    register(&world, json!({})).await;
    let (user, mut params) = (world.person("user").await, call("private-note"));
    params["Field note"] = json!("a decoy");
    params["$call"]["fields"]["amount"] = json!("5000");
    let refusal = user.post(CONSUME, with_params(params.clone())).await.refused(401, "reauth_required");
    let rows = ["Field note", "Field amount"].map(|label| row(&refusal["challenge"], label));
    assert_eq!(rows, [Some("private-note"), Some(r#""5000""#)]);
    assert!(!refusal["challenge"]["summary"].as_str().unwrap().contains("$call"));

    let proven = user.proven(json!({"code": user.mailed_code(&world, intent_of(&refusal)).await})).await;
    proven.post(CONSUME, with_params(params)).await.is(200);
    assert!(!mail_and_trail(&world, &[&user]).await.contains("private-"));
}

#[tokio::test]
async fn a_secret_without_a_name_of_its_own_is_bound_and_kept_nowhere() {
    let world = World::start().await;
    let shop = world.backend().await;
    let carrying = |secret: &str| {
        [
            json!({"database": format!("postgres://app:{secret}@db.example.com/shop")}),
            json!({"payload": json!({"user": "kim", "password": secret}).to_string()}),
            json!({"apiKey": secret, "$call": {"method": "POST", "path": format!("/keys/{secret}"), "fields": {"value": secret}}}),
            json!({"$call": {"body": {"type": "text/plain", "bytes": 7, "sha256": secret}}}),
        ]
    };
    let (secret, still_shown) =
        ("s3cr3t-of-kim", ["app:(set)@db.example.com/shop", "kim", "/keys/(set)", "text/plain"]);
    for ((params, other), shown) in carrying(secret).into_iter().zip(carrying("another")).zip(still_shown) {
        let kim = shop.approved(json!({"params": params})).await;
        let details = shop.api.get(&kim.request("")).await.is(200)["details"].to_string();
        assert!(details.contains(shown), "{details}");
        assert_ne!(shop.open(json!({"params": other})).await.request_id(), kim.request_id());
        assert_eq!(shop.ask(json!({"params": params})).await.is(200)["params"], params);
        assert!(!all_that_is_kept(&world, &[&kim]).await.contains(secret), "{params}");
    }

    let hiding = shop.open(json!({"params": {"$call": {"fields": {"amount": "5000", "password": "5000"}}}})).await;
    assert_eq!(row(&hiding.get(&hiding.request("")).await.is(200), "Field amount"), Some(r#""5000""#));
}
