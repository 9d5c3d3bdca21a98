//! What a player asks to have done. The actions and their routes are the registry's.

use std::sync::LazyLock;

use countersign_tests::app::{ACTION, GUARD};
use countersign_tests::guarded::Case;

use crate::prelude::*;

pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(cases);
pub const VOTE: &str = "approve_request";
const SECRETS: [&str; 4] = ["password", "currentPassword", "newPassword", "apiKey"];

#[derive(Clone, Debug, PartialEq)]
pub struct Intent {
    pub action: &'static str,
    pub method: &'static str,
    pub route: &'static str,
    /// Its `id` goes into the path.
    pub body: Value,
}

impl Intent {
    pub fn of(case: &Case, body: Value) -> Self {
        Self { action: case.action, method: case.method, route: case.route, body }
    }

    /// On the action's first route.
    pub fn new(action: &str, body: Value) -> Self {
        Self::of(CASES.iter().find(|case| case.action == action).unwrap(), body)
    }

    /// The one change here that takes no token.
    pub fn new_agency(owner: &str) -> Self {
        let body = json!({"name": "North Studio", "ownerId": owner});
        Self { action: "create_agency", method: "POST", route: "/api/admin/agencies", body }
    }

    pub fn vote(request: &str, is_for: bool) -> Self {
        let vote = Self::new(VOTE, json!({"id": request}));
        if is_for { vote } else { Self { route: "/api/requests/{id}/reject", ..vote } }
    }

    pub fn by_key(body: Value) -> Self {
        Self { action: ACTION, method: "POST", route: GUARD, body }
    }

    /// `None` for a route that is not in the registry.
    pub fn case(&self) -> Option<&'static Case> {
        CASES.iter().find(|case| (case.action, case.method, case.route) == (self.action, self.method, self.route))
    }

    pub fn name(&self) -> String {
        format!("{} ({} {})", self.action, self.method, self.route)
    }

    pub fn request(&self) -> (&'static str, String, Value) {
        let mut body = self.body.clone();
        body.as_object_mut().unwrap().remove("id");
        (self.method, self.route.replace("{id}", self.text("id")), body)
    }

    pub fn text(&self, field: &str) -> &str {
        self.body[field].as_str().unwrap_or_default()
    }

    /// The ids that it acts on. One that makes something has none.
    pub fn targets(&self, caller: &str) -> Vec<String> {
        if let Some(list) = self.body["userIds"].as_array() {
            return list.iter().map(|id| id.as_str().unwrap().to_owned()).collect();
        }
        let is_on_oneself = self.route.starts_with("/api/auth-client/") && self.action != ACTION;
        let named = ["userId", "id", "target"].map(|field| self.text(field)).into_iter().find(|id| !id.is_empty());
        Vec::from_iter(if is_on_oneself { Some(caller) } else { named }.map(str::to_owned))
    }

    /// The three parts that a token can be bound to. They are equal for two intents where the product's are.
    pub fn parts(&self, caller: &str) -> Value {
        let (is_list, mut params) = (self.body["userIds"].is_array(), self.body.as_object().unwrap().clone());
        params.retain(|name, _| !["userId", "id", "target", "action"].contains(&name.as_str()));
        params
            .iter_mut()
            .filter(|(name, _)| SECRETS.contains(&name.as_str()))
            .for_each(|(_, value)| *value = json!(true));
        if self.action == "manage_factors" || self.route.ends_with("/reject") {
            params.insert("path".to_owned(), json!(self.request().1));
        }
        json!({"action": self.action, "target": self.targets(caller).first().filter(|_| !is_list), "params": params})
    }
}
