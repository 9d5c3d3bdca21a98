//! The rules for accounts, agencies, keys and settings, said again without the product's code.

use std::collections::{BTreeMap, BTreeSet};

use countersign_tests::app::ACTION;

use super::intent::{Intent, VOTE};
use crate::actions::{REVIEWED, Takes};
use crate::prelude::*;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub accounts: BTreeMap<String, Account>,
    /// Each one's owner.
    pub agencies: BTreeMap<String, String>,
    pub keys: BTreeMap<String, Key>,
    pub rules: BTreeMap<String, Rule>,
    pub asks_at_sign_in: bool,
    pub asks_of_admins: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Account {
    pub email: String,
    pub role: String,
    pub status: String,
    pub has_password: bool,
    pub is_an_apps: bool,
    /// Each one's type, by its id.
    pub factors: BTreeMap<String, String>,
    /// How often its password, address, role, status or factors have changed.
    pub changes: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub name: String,
    pub maker: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub approvers: BTreeSet<String>,
    pub required: usize,
    /// It has a `when`, which only a small amount passes.
    pub spares_small_amounts: bool,
}

pub const LARGE_AMOUNT: u64 = 100;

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

    fn new(email: &str, role: &str) -> Self {
        Self { email: email.into(), role: role.into(), status: "active".into(), ..Self::default() }
    }
}

impl Model {
    /// `table` holds plain JSON.
    pub fn of(table: &BTreeMap<String, Value>) -> Self {
        let items = |kind| table.iter().filter_map(move |(key, item)| Some((key.strip_prefix(kind)?.to_owned(), item)));
        let account = |id: &str, item: &Value| {
            let secrets = table.get(&format!("CREDENTIALS#{id}")).unwrap_or(&Value::Null);
            let passkeys = secrets["passkeys"].as_array().into_iter().flatten().map(|key| (key, "passkey"));
            let factors = passkeys.chain(secrets.get("authenticator").map(|app| (app, "totp")));
            Account {
                status: text(item, "status").into(),
                has_password: item["hasPassword"] == true,
                is_an_apps: item["app"].is_object(),
                factors: factors.map(|(factor, kind)| (text(factor, "id").into(), kind.into())).collect(),
                changes: item["securityEpoch"].as_u64().unwrap_or_default(),
                ..Account::new(text(item, "email"), text(item, "role"))
            }
        };
        let key =
            |item: &Value| Key { name: text(&item["scope"], "name").into(), maker: text(item, "createdBy").into() };
        let mut model = Self {
            accounts: items("ACCOUNT#").map(|(id, item)| (id.clone(), account(&id, item))).collect(),
            agencies: items("AGENCY#").map(|(id, item)| (id, text(item, "ownerId").into())).collect(),
            keys: items("KEY#").filter(|(id, _)| !id.contains('#')).map(|(id, item)| (id, key(item))).collect(),
            ..Self::default()
        };
        model.set(&table["SETTINGS#stack"]);
        model
    }

    pub fn agencies_of(&self, owner: &str) -> usize {
        self.agencies.values().filter(|id| *id == owner).count()
    }

    /// Whether an account may do this now, given a good token and any votes. `None` where its role is all that is known.
    pub fn allows(&self, caller: &str, intent: &Intent) -> Option<bool> {
        let active = |id: &str| self.accounts.get(id).filter(|account| account.is_active());
        let Some(actor) = active(caller) else { return Some(false) };
        let outranks = |role: &str| actor.is_super_admin() || actor.is_admin() && !is_admin(role);
        let targets = intent.targets(caller);
        let manages = |id: &String| id != caller && self.accounts.get(id).is_some_and(|user| outranks(&user.role));
        let manages = targets.iter().all(manages);
        let manages_agency = actor.is_admin() && self.agencies.contains_key(intent.text("id"));
        let owns_nothing = targets.iter().all(|id| self.agencies_of(id) == 0);
        Some(match intent.action {
            "delete_user" => manages && owns_nothing,
            "change_role" => manages && outranks(intent.text("role")),
            "set_user_status" | "reset_factors" => manages,
            "create_user" => outranks(intent.text("role")),
            "delete_account" => !actor.is_super_admin() && owns_nothing,
            "critical_action" => !actor.is_super_admin(),
            "create_agency" => {
                let owner = intent.text("ownerId");
                (actor.is_admin() || actor.role == "pm" && owner == caller) && active(owner).is_some()
            }
            "transfer_agency" => manages_agency && active(intent.text("newOwnerId")).is_some(),
            "delete_agency" => manages_agency,
            VOTE => return None,
            _ if intent.case()?.roles().contains(&actor.role.as_str()) => return None,
            _ => false,
        })
    }

    pub fn lacks_an_admins_factor(&self, caller: &str, intent: &Intent) -> bool {
        let lacks = |account: &Account| account.is_admin() && account.factors.is_empty();
        self.asks_of_admins
            && !["manage_factors", "create_agency"].contains(&intent.action)
            && self.accounts.get(caller).is_some_and(lacks)
    }

    /// Whether a typed address will not do.
    pub fn needs_real_proof(&self, intent: &Intent) -> bool {
        let mut users = self.users(intent);
        match intent.action {
            "change_role" => is_admin(intent.text("role")),
            "set_user_status" => intent.text("status") == "active" && users.any(Account::is_admin),
            "delete_user" => users.any(|user| user.is_an_apps),
            action => REVIEWED.iter().any(|(name, _, takes)| *name == action && *takes == Takes::RealProof),
        }
    }

    /// The rules that must be met. The product may ask for more.
    pub fn rules_on(&self, intent: &Intent, is_a_robots: bool) -> Vec<&Rule> {
        let is_small = !is_a_robots && intent.body["params"]["amount"].as_u64().is_some_and(|sum| sum < LARGE_AMOUNT);
        let own = self.rules.get(intent.action).filter(|rule| !(rule.spares_small_amounts && is_small));
        let approvers = BTreeSet::from_iter(self.rules.values().flat_map(|rule| &rule.approvers));
        let is_on_an_approver = intent.targets("").iter().any(|id| approvers.contains(id));
        let makes_an_admin = is_admin(intent.text("role"));
        let is_covered = match intent.action {
            "manage_keys" => true,
            "create_user" => makes_an_admin,
            "delete_user" => is_on_an_approver,
            "change_role" => is_on_an_approver || makes_an_admin && self.users(intent).any(|user| !user.is_admin()),
            "set_user_status" if intent.text("status") == "deactivated" => false,
            "set_user_status" | "reset_factors" => is_on_an_approver || self.users(intent).any(Account::is_admin),
            _ => false,
        };
        own.into_iter().chain(self.rules.get("update_settings").filter(|_| is_covered)).collect()
    }

    /// What approvers are shown of a target, and what the intent would replace.
    pub fn shown_of(&self, target: &str, intent: &Intent) -> Value {
        let status = |user: &Account| (intent.action == "set_user_status").then(|| user.status.clone());
        let user = self.accounts.get(target).map(|user| json!([user.email, user.role, status(user)]));
        json!([user, self.agencies.get(target)])
    }

    /// Does an intent to one of its targets, or makes that.
    pub fn apply(&mut self, intent: &Intent, caller: &str, target: &str) {
        let (id, given) = (target.to_owned(), |field| intent.text(field).to_owned());
        match (intent.action, intent.method) {
            ("delete_user" | "delete_account", _) => drop(self.accounts.remove(target)),
            ("create_user", _) => drop(self.accounts.insert(id, Account::new(&given("email"), &given("role")))),
            ("change_role", _) => self.change(target, |user| user.role = given("role")),
            ("set_user_status", _) if self.accounts.get(target).is_some_and(|user| user.status == given("status")) => {}
            ("set_user_status", _) => self.change(target, |user| user.status = given("status")),
            ("critical_action", _) => self.change(target, |user| user.status = "suspended".to_owned()),
            ("change_password", _) => self.change(target, |user| user.has_password = true),
            ("reset_factors", _) => self.change(target, |user| user.factors.clear()),
            ("manage_factors", "DELETE") => self.change(target, |user| drop(user.factors.remove(intent.text("id")))),
            ("manage_factors", _) if intent.route.ends_with("/recovery-codes") => self.change(target, |_| {}),
            ("create_agency", _) => drop(self.agencies.insert(id, given("ownerId"))),
            ("transfer_agency", _) => drop(self.agencies.insert(id, given("newOwnerId"))),
            ("delete_agency", _) => drop(self.agencies.remove(target)),
            ("manage_keys", "DELETE") => drop(self.keys.remove(target)),
            ("manage_keys", _) => drop(self.keys.insert(id, Key { name: given("name"), maker: caller.to_owned() })),
            ("update_settings", _) => self.set(&intent.body),
            _ => {}
        }
    }

    /// For what is no guarded action.
    pub fn note(&mut self, record: &Value, sent: &Value) {
        let (target, added) = (text(record, "targetId"), &record["details"]["added"]);
        match text(record, "event") {
            "app_user.created" => {
                let user = Account { is_an_apps: true, ..Account::new(text(&sent["user"], "email"), "user") };
                self.accounts.insert(target.to_owned(), user);
            }
            "auth.factor.added" => self.change(target, |user| {
                user.factors.retain(|_, kind| kind == "passkey" || added["type"] == "passkey");
                user.factors.insert(text(added, "id").into(), text(added, "type").into());
            }),
            "auth.email.changed" => self.change(target, |user| user.email = text(sent, "newEmail").into()),
            "auth.password.reset_complete" => self.change(target, |user| user.has_password = true),
            _ => {}
        }
    }

    fn change(&mut self, id: &str, change: impl FnOnce(&mut Account)) {
        if let Some(account) = self.accounts.get_mut(id) {
            change(account);
            account.changes += 1;
        }
    }

    fn set(&mut self, given: &Value) {
        self.asks_at_sign_in = given["requireFactorAtSignIn"].as_bool().unwrap_or(self.asks_at_sign_in);
        self.asks_of_admins = given["requireFactorForAdmins"].as_bool().unwrap_or(self.asks_of_admins);
        let rule = |rule: &Value| Rule {
            approvers: serde_json::from_value(rule["approvers"].clone()).unwrap(),
            required: rule["required"].as_u64().unwrap() as usize,
            spares_small_amounts: rule["when"].is_object(),
        };
        if let Some(rules) = given["approvalRules"].as_object() {
            self.rules = rules.iter().map(|(action, given)| (action.clone(), rule(given))).collect();
        }
    }

    fn users(&self, intent: &Intent) -> impl Iterator<Item = &Account> {
        let targets = if intent.action == ACTION { Vec::new() } else { intent.targets("") };
        targets.into_iter().filter_map(|id| self.accounts.get(&id))
    }
}

/// A text field, or "".
pub fn text<'a>(item: &'a Value, name: &str) -> &'a str {
    item[name].as_str().unwrap_or_default()
}

/// An item without DynamoDB's marks of type.
pub fn plain(item: &Value) -> Value {
    fn value(marked: &Value) -> Value {
        match marked.as_object().unwrap().iter().next().unwrap() {
            (mark, inner) if mark == "M" => plain(inner),
            (mark, inner) if mark == "L" => inner.as_array().unwrap().iter().map(value).collect(),
            (mark, inner) if mark == "N" => inner.as_str().unwrap().parse().unwrap(),
            (mark, _) if mark == "NULL" => Value::Null,
            (_, inner) => inner.clone(),
        }
    }
    item.as_object().unwrap().iter().map(|(name, marked)| (name.clone(), value(marked))).collect()
}

fn is_admin(role: &str) -> bool {
    matches!(role, "admin" | "super_admin")
}
