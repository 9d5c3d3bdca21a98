//! The rules for accounts and agencies, said again without the product's code.

use std::collections::BTreeMap;

use crate::prelude::*;

#[derive(Clone, Debug)]
pub struct Intent {
    pub action: &'static str,
    /// Empty for `create_agency` until the agency has an id.
    pub target: String,
    pub params: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub accounts: BTreeMap<String, Account>,
    /// Each one's owner.
    pub agencies: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Account {
    pub role: String,
    pub status: String,
}

impl Intent {
    pub fn new(action: &'static str, target: &str, params: Value) -> Self {
        Self { action, target: target.to_owned(), params }
    }

    /// As a verify request names it.
    pub fn parts(&self) -> Value {
        json!({"action": self.action, "target": self.target, "params": self.params})
    }

    pub fn request(&self) -> (&'static str, String, Value) {
        let mut on_user = self.params.clone();
        on_user["userId"] = json!(self.target);
        let (agency, params) = (format!("/api/admin/agencies/{}", self.target), self.params.clone());
        match self.action {
            "delete_user" => ("POST", DELETE_USER.into(), on_user),
            "change_role" => ("POST", CHANGE_ROLE.into(), on_user),
            "set_user_status" => ("POST", "/api/admin/user-status".into(), on_user),
            "delete_account" => ("POST", "/api/auth-client/delete-account".into(), params),
            "critical_action" => ("POST", "/api/auth-client/critical-action".into(), params),
            "create_agency" => ("POST", "/api/admin/agencies".into(), params),
            "transfer_agency" => ("PATCH", agency, params),
            "delete_agency" => ("DELETE", agency, Value::Null),
            other => panic!("{other} has no route"),
        }
    }

    fn param(&self, name: &str) -> String {
        self.params[name].as_str().unwrap_or_default().to_owned()
    }
}

impl Account {
    pub fn is_active(&self) -> bool {
        self.status == "active"
    }

    pub fn is_admin(&self) -> bool {
        is_admin(&self.role)
    }

    pub fn is_super_admin(&self) -> bool {
        self.role == "super_admin"
    }
}

impl Model {
    pub fn of(table: &BTreeMap<String, Value>) -> Self {
        let items = |kind| table.iter().filter_map(move |(key, item)| Some((key.strip_prefix(kind)?.to_owned(), item)));
        let account = |item| Account { role: text(item, "role").into(), status: text(item, "status").into() };
        Self {
            accounts: items("ACCOUNT#").map(|(id, item)| (id, account(item))).collect(),
            agencies: items("AGENCY#").map(|(id, item)| (id, text(item, "ownerId").into())).collect(),
        }
    }

    pub fn agencies_of(&self, owner: &str) -> usize {
        self.agencies.values().filter(|id| *id == owner).count()
    }

    /// Whether the caller may do this now, given a good token.
    pub fn allows(&self, caller: &str, intent: &Intent) -> bool {
        let active = |id: &str| self.accounts.get(id).filter(|account| account.is_active());
        let Some(actor) = active(caller) else { return false };
        let outranks = |role: &str| actor.is_super_admin() || actor.is_admin() && !is_admin(role);
        let manages =
            intent.target != caller && self.accounts.get(&intent.target).is_some_and(|user| outranks(&user.role));
        let manages_agency = actor.is_admin() && self.agencies.contains_key(&intent.target);
        match intent.action {
            "delete_user" => manages && self.agencies_of(&intent.target) == 0,
            "change_role" => manages && outranks(&intent.param("role")),
            "set_user_status" => manages,
            "delete_account" => !actor.is_super_admin() && self.agencies_of(caller) == 0,
            "critical_action" => !actor.is_super_admin(),
            "create_agency" => {
                let owner = intent.param("ownerId");
                (actor.is_admin() || actor.role == "pm" && owner == caller) && active(&owner).is_some()
            }
            "transfer_agency" => manages_agency && active(&intent.param("newOwnerId")).is_some(),
            "delete_agency" => manages_agency,
            other => panic!("{other} has no rule"),
        }
    }

    /// Whether this would make an admin, bring one back, or lift their locks.
    pub fn needs_real_proof(&self, intent: &Intent) -> bool {
        let is_on_admin = self.accounts.get(&intent.target).is_some_and(Account::is_admin);
        is_admin(&intent.param("role")) || intent.param("status") == "active" && is_on_admin
    }

    pub fn apply(&mut self, intent: &Intent) {
        let target = intent.target.clone();
        match (intent.action, self.accounts.get_mut(&target)) {
            ("delete_user" | "delete_account", _) => drop(self.accounts.remove(&target)),
            ("change_role", Some(user)) => user.role = intent.param("role"),
            ("set_user_status", Some(user)) => user.status = intent.param("status"),
            ("critical_action", Some(user)) => user.status = "suspended".to_owned(),
            ("create_agency", _) => drop(self.agencies.insert(target, intent.param("ownerId"))),
            ("transfer_agency", _) => drop(self.agencies.insert(target, intent.param("newOwnerId"))),
            ("delete_agency", _) => drop(self.agencies.remove(&target)),
            _ => {}
        }
    }
}

/// A string attribute of a stored item, or "".
pub fn text<'a>(item: &'a Value, name: &str) -> &'a str {
    item[name]["S"].as_str().unwrap_or_default()
}

fn is_admin(role: &str) -> bool {
    matches!(role, "admin" | "super_admin")
}
