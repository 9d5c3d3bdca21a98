//! The table of guarded routes: for each, a request that would succeed if it had a good token.

use countersign::input::Id;
use serde_json::{Value, json};

use crate::{Answer, Api, PASSWORD, Person, World};

const FACTOR: &str = "fac_staged";
const CUSTOM_ACTION: &str = "delete_project";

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
        case("reset_factors", "admin", "POST /api/admin/reset-factors", json!({"userId": "$user"})),
        case("update_settings", "super_admin", "POST /api/stmp/settings", json!({"otpTtlSeconds": 600})),
        case(
            "update_settings",
            "super_admin",
            "POST /api/stmp/events",
            json!({"eventKey": "reauthentication", "active": false}),
        ),
        case(
            "change_password",
            "user",
            "POST /api/auth-client/change-password",
            json!({"currentPassword": PASSWORD, "newPassword": "copper meadow violin"}),
        ),
        case(
            "change_email",
            "user",
            "POST /api/auth-client/change-email/start",
            json!({"currentEmail": "$caller_email", "password": PASSWORD, "newEmail": "$new_email"}),
        ),
        case("delete_account", "user", "POST /api/auth-client/delete-account", json!({})),
        case(
            "critical_action",
            "user",
            "POST /api/auth-client/critical-action",
            json!({"type": "suspend_account", "reason": "On leave"}),
        ),
        case("manage_factors", "user", "POST /api/auth-client/factors/totp", json!({})),
        case("manage_factors", "user", "POST /api/auth-client/factors/passkeys", json!({})),
        case("manage_factors", "user", "POST /api/auth-client/factors/recovery-codes", json!({})),
        case("manage_factors", "user", "DELETE /api/auth-client/factors/{id}", json!({"id": FACTOR})),
        case(
            CUSTOM_ACTION,
            "admin",
            "POST /api/auth-client/reauth/consume",
            json!({"action": CUSTOM_ACTION, "target": "prj_1", "params": {"keepFiles": true}}),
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

    /// Which a `super_admin` may not do.
    pub fn closes_own_account(&self) -> bool {
        matches!(self.action, "delete_account" | "critical_action")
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
        if text.contains(FACTOR) || self.route.ends_with("/recovery-codes") {
            stage_factor(world, caller).await;
        }
        if self.action == CUSTOM_ACTION {
            let action = json!({"permission": "agencies:manage", "summary": "Delete the project {target}"});
            world.set(json!({"customActions": {CUSTOM_ACTION: action}})).await;
        }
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
