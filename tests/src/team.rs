//! Approvers with passkeys, and the rules that name them.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use tokio::sync::Mutex;

use crate::app::ACTION;
use crate::factors::Passkey;
use crate::guarded::intent_of;
use crate::{Answer, Api, Checked, Person, World};

pub const SETTINGS: &str = "/api/stmp/settings";

pub struct Member {
    pub person: Person,
    pub recovery_codes: Vec<String>,
    passkey: Mutex<Passkey>,
}

/// Three approvers, who are admins, and a super admin who is none and has a password.
pub struct Team {
    pub world: World,
    pub asker: Person,
    pub approvers: [Member; 3],
}

impl Team {
    /// With `ACTION` registered, and no rule yet.
    pub async fn start() -> Self {
        // Votes and enrolments take days.
        Self::of(World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await).await
    }

    pub async fn of(world: World) -> Self {
        world.register_action().await;
        let approvers = [world.member("admin").await, world.member("admin").await, world.member("admin").await];
        Self { asker: world.person("super_admin").await, approvers, world }
    }

    /// Gives these actions and `update_settings` a rule of the three approvers.
    pub async fn ruling(actions: &[&str], required: usize) -> Self {
        let team = Self::start().await;
        team.rule(actions, required).await;
        team
    }

    /// For a world without rules.
    pub async fn rule(&self, actions: &[&str], required: usize) {
        self.asker.sudo().await.post(SETTINGS, self.rules(actions, required)).await.is(200);
    }

    /// The change of settings that `rule` makes.
    pub fn rules(&self, actions: &[&str], required: usize) -> Value {
        let rule = json!({"approvers": self.approvers.each_ref().map(|member| &member.id), "required": required});
        let rules: Value = actions.iter().chain(&["update_settings"]).map(|action| (*action, rule.clone())).collect();
        json!({"approvalRules": rules})
    }

    /// The asker spends a token on a request, whose id this gives.
    pub async fn ask(&self, path: &str, body: &Value) -> String {
        waiting(&self.asker.sudo().await.post(path, body.clone()).await)
    }

    /// Asks, and has the approvers vote in turn until it is approved.
    pub async fn approved(&self, path: &str, body: &Value) -> String {
        let id = self.ask(path, body).await;
        self.approve(&id).await;
        id
    }

    pub async fn approve(&self, id: &str) {
        for member in &self.approvers {
            if member.vote(id, "approve").await.text("status") == "approved" {
                return;
            }
        }
        panic!("three votes did not approve {id}");
    }

    /// Takes a ruled action from start to end.
    pub async fn carry(&self, path: &str, body: Value) -> Answer {
        self.approved(path, &body).await;
        self.asker.sudo().await.post(path, body).await
    }

    /// As its asker sees it.
    pub async fn request(&self, id: &str) -> Value {
        self.asker.get(&path(id, "")).await.is(200)
    }

    /// What a request must leave alone until it is spent: everything but proofs, mail and requests themselves.
    pub async fn data(&self) -> BTreeMap<String, Value> {
        let kinds = ["TOKEN", "CHALLENGE", "CODE", "REQUEST", "OPENREQUESTS", "TICKET", "OUTBOX"];
        let mut items = self.world.data().await;
        let is_voters = |key: &str| self.approvers.iter().any(|member| key == format!("CREDENTIALS#{}", member.id));
        items.retain(|key, _| !kinds.iter().any(|kind| key.starts_with(kind)) && !is_voters(key));
        items.values_mut().for_each(|item| drop(item.as_object_mut().unwrap().remove("lastUsedAt")));
        items
    }

    /// For `ACTION`. Once there are rules, making a key needs approval.
    pub async fn robot(&self) -> crate::app::Backend {
        self.world.key(json!({"name": "Deploy job", "kind": "robot", "actions": [ACTION], "returnOrigins": []})).await
    }
}

impl World {
    pub async fn member(&self, role: &str) -> Member {
        Member::of(self, self.person(role).await).await
    }
}

impl Member {
    pub async fn of(world: &World, person: Person) -> Self {
        let enrolled = Passkey::enrol(world, &person.sudo().await).await;
        Self { person, recovery_codes: enrolled.recovery_codes, passkey: Mutex::new(enrolled.device) }
    }

    /// `verb` is `approve` or `reject`. It answers the challenge, if there is one.
    pub async fn vote(&self, id: &str, verb: &str) -> Answer {
        self.vote_as(&self.person, id, verb).await
    }

    /// In another session, or with a ticket.
    pub async fn vote_as(&self, person: &Person, id: &str, verb: &str) -> Answer {
        let first = person.post(&path(id, verb), Value::Null).await;
        if first.body["error"] != "reauth_required" {
            return first;
        }
        self.proving(person, intent_of(&first.body)).await.post(&path(id, verb), Value::Null).await
    }

    /// Holds a token for a vote in favour of this request.
    pub async fn ready_to_vote(&self, id: &str) -> Api {
        self.ready_to("approve", id).await
    }

    /// `verb` is `approve` or `reject`.
    pub async fn ready_to(&self, verb: &str, id: &str) -> Api {
        let params = if verb == "reject" { json!({"vote": "against"}) } else { json!({}) };
        self.proving(&self.person, json!({"action": "approve_request", "target": id, "params": params})).await
    }

    pub async fn sudo(&self) -> Api {
        self.proving(&self.person, json!({})).await
    }

    pub async fn proving(&self, person: &Person, intent: Value) -> Api {
        person.proven(self.passkey.lock().await.proof(person, intent).await).await
    }

    /// With the ticket of the newest mail that has a link to this request.
    pub async fn at_the_page(&self, id: &str) -> Person {
        let start = format!("/approve/{id}#");
        let ticket =
            |letter: &Value| Some(letter["text"].as_str()?.split_once(&start)?.1.split_whitespace().next()?.to_owned());
        let ticket = self.mail_to(&self.email).await.iter().find_map(ticket).expect("a mail with a link");
        Person { api: self.signed_in(&ticket), access_token: ticket, ..self.person.clone() }
    }
}

impl std::ops::Deref for Member {
    type Target = Person;

    fn deref(&self) -> &Person {
        &self.person
    }
}

/// That of a request, or with a `verb` of one of its routes.
pub fn path(id: &str, verb: &str) -> String {
    format!("/api/requests/{id}/{verb}").trim_end_matches('/').to_owned()
}

/// Asserts that the answer is a request that waits, and gives its id.
#[track_caller]
pub fn waiting(answer: &Answer) -> String {
    let refusal = answer.refused(403, "approval_required");
    assert!(refusal["challenge"].is_null() && refusal["request"]["status"] == "pending", "{refusal}");
    refusal["request"]["id"].as_str().unwrap().to_owned()
}
