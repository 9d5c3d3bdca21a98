//! The table of guarded routes: for each, a request that would succeed if it had a good token.

use countersign::Policy;
use countersign::internal::base::input::Id;
use countersign::internal::model::Definition;
use countersign_functions::actions::DECLARATIONS;
use serde_json::{Value, json};

use crate::app::{ACTION as CUSTOM_ACTION, APP_USER};
use crate::{Answer, Api, PASSWORD, Person, World};

const FACTOR: &str = "fac_staged";

#[derive(Clone)]
pub struct Case {
    pub action: &'static str,
    pub method: &'static str,
    /// As in `template.yaml`.
    pub route: &'static str,
    /// The least of `user`, `admin` and `super_admin` that may do it, or `APP_USER`.
    pub role: &'static str,
    /// `$user` and the like stand for what `Case::stage` makes. `id` goes into the path.
    pub body: Value,
}

/// Every guarded route of every declared action, and the route for an adopter's own.
pub fn cases() -> Vec<Case> {
    let (policy, mut cases) = (Policy::built_in().unwrap(), Vec::new());
    for declaration in DECLARATIONS {
        let Definition { name: action, permission, .. } = declaration.definition;
        let may = |role: &&str| permission.is_none_or(|permission| policy.allows(role, permission));
        let role = ["user", "admin", "super_admin"].into_iter().find(may).expect("a role that holds its permission");
        let role = if action == "approve_request" { APP_USER } else { role };
        cases.extend(declaration.samples().map(|(route, sample)| {
            let body = serde_json::from_str(&sample.replace("$password", PASSWORD).replace("$factor", FACTOR)).unwrap();
            Case { action, method: route.method, route: route.path, role, body }
        }));
    }
    let body = json!({"action": CUSTOM_ACTION, "target": "prj_1", "params": {"keepFiles": true}});
    let route = "/api/auth-client/reauth/consume";
    cases.push(Case { action: CUSTOM_ACTION, method: "POST", route, role: "admin", body });
    cases
}

/// Those that someone with a session can take.
pub fn session_cases() -> Vec<Case> {
    cases().into_iter().filter(|case| case.role != APP_USER).collect()
}

/// A case with live targets.
pub struct Staged {
    pub method: &'static str,
    pub path: String,
    pub body: Value,
}

impl Case {
    pub fn is_self_service(&self) -> bool {
        self.route.starts_with("/api/auth-client/")
    }

    pub async fn stage(&self, world: &World, caller: &Person) -> Staged {
        let mut text = self.body.to_string().replace("$caller_email", &caller.email);
        text = text.replace("$new_email", &format!("{}@example.com", Id::random("new")));
        if text.contains("$user") {
            text = text.replace("$user", &world.passwordless("user").await.id);
        }
        if text.contains("$agency") {
            let owner = world.passwordless("pm").await;
            text = text.replace("$agency", &world.agency(&owner, &owner).await);
        }
        if text.contains(FACTOR) || self.route.ends_with("/recovery-codes") {
            stage_factor(world, caller).await;
        }
        if text.contains(CUSTOM_ACTION) {
            world.register_action().await;
        }
        if text.contains("$key") {
            text = text.replace("$key", &world.backend().await.key_id);
        }
        text = text.replace("$request", caller.asked.as_ref().map_or("req_of_another", |asked| &asked.request_id));
        let mut body: Value = serde_json::from_str(&text).unwrap();
        let id = body.as_object_mut().unwrap().remove("id").unwrap_or_default();
        Staged { method: self.method, path: self.route.replace("{id}", id.as_str().unwrap_or_default()), body }
    }
}

/// An authenticator that can only be removed. The account lists its present methods as its factors,
/// so that its tokens are got in the same way as in every other case.
async fn stage_factor(world: &World, caller: &Person) {
    let methods = caller.get("/api/auth-client/reauth").await.body["methods"].take();
    let methods: Vec<_> = methods.as_array().unwrap().iter().map(|method| json!({"S": method})).collect();
    let authenticator =
        json!({"id": {"S": FACTOR}, "secret": {"S": "none"}, "lastStep": {"N": "0"}, "createdAt": {"N": "0"}});
    for (kind, name, value) in
        [("ACCOUNT", "factors", json!({"L": methods})), ("CREDENTIALS", "authenticator", json!({"M": authenticator}))]
    {
        let update = json!({
            "TableName": world.table(),
            "Key": {"pk": {"S": format!("{kind}#{}", caller.id)}},
            "UpdateExpression": format!("SET {name} = :value"),
            "ExpressionAttributeValues": {":value": value},
        });
        world.database.call("UpdateItem", update).await.unwrap();
    }
}

impl Staged {
    pub async fn send(&self, api: &Api) -> Answer {
        api.send(self.method, &self.path, self.body.clone()).await
    }
}

/// The part of a refusal's challenge that a client sends back to verify.
pub fn intent_of(refusal: &Value) -> Value {
    let challenge = &refusal["challenge"];
    json!({"action": challenge["action"], "target": challenge["target"], "params": challenge["params"]})
}
