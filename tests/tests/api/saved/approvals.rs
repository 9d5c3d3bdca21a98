//! Rules, votes and robots: saving them, and using the saved ones.

use countersign_tests::app::{GUARD, KEYS};
use countersign_tests::factors::{TOTP, recovery_codes};
use countersign_tests::team::{SETTINGS, path, waiting};

use super::*;

const GEMINI: &str = "/api/admin/gemini-config";

fn deploy(target: &str) -> Value {
    json!({"action": "deploy", "target": target})
}

fn new_key() -> Value {
    json!({"apiKey": "a-key-that-was-approved-9c1d"})
}

pub(super) async fn make(Site { world, .. }: &Site, admin: &Person) -> Value {
    let mut approvers = Vec::new();
    for name in ["first.voter", "second.voter", "third.voter"] {
        let fields = json!({"email": format!("{name}@example.com"), "role": "reviewer", "password": SAVED_PASSWORD});
        let person = world.account(fields).await;
        let uri = sudo(&person).await.post(TOTP, Value::Null).await.text("uri");
        let codes = recovery_codes(&person.post(TOTP_CONFIRM, json!({"code": app_code(world, &uri)})).await);
        approvers.push((person, uri, codes));
    }
    let mut change = json!({"customActions": admin.get(SETTINGS).await.is(200)["customActions"]});
    change["customActions"]["deploy"] =
        json!({"permission": "settings:manage", "summary": "Deploy to {target}", "destructive": true});
    sudo(admin).await.post(SETTINGS, change).await.is(200);
    let key =
        sudo(admin).await.post(KEYS, json!({"name": "Job", "kind": "robot", "actions": ["deploy"]})).await.text("key");
    let ids = Vec::from_iter(approvers.iter().map(|(person, ..)| &person.id));
    let [one, two] = [1, 2].map(|required| json!({"approvers": ids, "required": required}));
    let mut rules = json!({"deploy": two, "gemini_config": one, "update_settings": one});
    rules["deploy"]["when"] = json!({"param": "share", "atLeast": 0.5});
    sudo(admin).await.post(SETTINGS, json!({"approvalRules": rules})).await.is(200);

    let half = waiting(&world.api.signed_in(&key).post(GUARD, deploy("half")).await);
    let approved = waiting(&sudo(admin).await.post(GEMINI, new_key()).await);
    for (id, (person, uri, _)) in [&half, &approved].into_iter().zip(&approvers) {
        vote(person, id, &next_code(world, uri)).await.is(200);
    }
    let (third, _, codes) = &approvers[2];
    let young = third.proven(json!({"recoveryCode": codes[0]})).await.post(TOTP, Value::Null).await.text("uri");
    third.post(TOTP_CONFIRM, json!({"code": app_code(world, &young)})).await.is(200);
    let (second, uri, _) = &approvers[1];
    let mail = json!(world.mail_to(&second.email).await).to_string();
    let ticket = &mail.split_once(&format!("{half}#")).unwrap().1[..73];
    json!({"key": key, "half": half, "ticket": ticket, "authenticator": uri, "third": third.access_token, "young": young})
}

/// Leaves a notice in the outbox.
pub(super) async fn queue(site: &Site, held: &Value) {
    waiting(&site.world.api.signed_in(held["key"].as_str().unwrap()).post(GUARD, deploy("queued")).await);
}

/// That of the step after this one, since the clock must not move while a table is made.
fn next_code(world: &World, uri: &str) -> String {
    Totp::from_url(uri).unwrap().generate(world.clock.now().plus(30).seconds().try_into().unwrap()).to_string()
}

async fn vote(api: &Api, id: &str, code: &str) -> Answer {
    let proof = json!({"action": "approve_request", "target": id, "totp": code});
    let token = api.post("/api/auth-client/reauth/confirm", proof).await.text("reauthToken");
    api.post(&path(id, "approve"), json!({"reauthToken": token})).await
}

#[tokio::test]
async fn rules_and_votes_stand_as_they_did() {
    let mut tried = 0;
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        // The first three tables are older than these.
        let Some(held) = saved.held["approvals"].as_object() else { continue };
        let (world, held) = (&saved.site.world, |name: &str| held[name].as_str().unwrap());
        let (robot, admin) = (world.api.signed_in(held("key")), saved.person("admin"));
        assert!(world.mail_to("first.voter@example.com").await[0]["text"].to_string().contains("Deploy to queued"));
        assert_eq!(waiting(&robot.post(GUARD, deploy("half")).await), held("half"));
        world.clock.advance(30);
        for (who, app, status) in [("third", "young", 403), ("ticket", "authenticator", 200)] {
            vote(&world.api.signed_in(held(who)), held("half"), &next_code(world, held(app))).await.is(status);
        }
        robot.post(GUARD, deploy("half")).await.is(200);
        assert_eq!(sudo(&admin).await.post(GEMINI, new_key()).await.text("apiKeyLast4"), "9c1d");
        waiting(&sudo(&admin).await.post(SETTINGS, json!({"approvalRules": {}})).await);
        admin.post(KEYS, json!({"name": "job", "kind": "app", "actions": ["deploy"]})).await.refused(409, "conflict");
        tried += 1;
    }
    assert!(tried > 0);
}
