//! The table of guarded routes: for each, a request that would succeed if it had a good token.

use countersign::input::Id;
use serde_json::{Value, json};

use crate::{Answer, Api, Person, World};

#[derive(Clone)]
pub struct Case {
    pub action: &'static str,
    pub method: &'static str,
    /// As in `template.yaml`.
    pub route: &'static str,
    /// The least role that may do it.
    pub role: &'static str,
    /// `$user` and the like stand for what `Case::stage` makes. `id` goes into the path.
    pub body: Value,
}

pub fn cases() -> Vec<Case> {
    let case = |action, role, route: &'static str, body| {
        let (method, route) = route.split_once(' ').unwrap();
        Case { action, method, route, role, body }
    };
    vec![
        case("delete_user", "admin", "POST /api/admin/delete-user", json!({"userId": "$user"})),
        case("delete_user", "admin", "DELETE /api/admin/delete-user", json!({"userId": "$user"})),
        case("change_role", "admin", "POST /api/admin/change-role", json!({"userId": "$user", "role": "pm"})),
        case("delete_agency", "admin", "DELETE /api/admin/agencies/{id}", json!({"id": "$agency"})),
        case(
            "transfer_agency",
            "admin",
            "PATCH /api/admin/agencies/{id}",
            json!({"id": "$agency", "newOwnerId": "$user"}),
        ),
        case(
            "gemini_config",
            "admin",
            "POST /api/admin/gemini-config",
            json!({"model": "gemini-2.5-pro", "apiKey": "sample-key-1234"}),
        ),
        case(
            "create_user",
            "admin",
            "POST /api/admin/users",
            json!({"email": "$new_email", "name": "Sam", "role": "pm"}),
        ),
        case(
            "set_user_status",
            "admin",
            "POST /api/admin/user-status",
            json!({"userId": "$user", "status": "deactivated"}),
        ),
    ]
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

    pub fn event(&self) -> String {
        if self.action == "change_role" { "auth.role.changed".to_owned() } else { format!("action.{}", self.action) }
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
        let mut body: Value = serde_json::from_str(&text).unwrap();
        let id = body.as_object_mut().unwrap().remove("id").unwrap_or_default();
        Staged { method: self.method, path: self.route.replace("{id}", id.as_str().unwrap_or_default()), body }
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
