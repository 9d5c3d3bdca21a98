//! The world in which a round begins, and what its people hold.

use std::collections::BTreeMap;

use countersign::internal::base::Clock;
use countersign::internal::base::input::{Email, Id, Password};
use countersign::internal::model::{Account, Identity, PasswordHash, Role};
use countersign::internal::operator::Operator;
use countersign_cli::local::Database;
use countersign_tests::app::{ACTION, KEYS};
use countersign_tests::factors::{App, Passkey};
use countersign_tests::issuer::Issuer;
use countersign_tests::team::SETTINGS;
use fastrand::Rng;
use tokio::sync::OnceCell;

use super::intent::CASES;
use super::model::LARGE_AMOUNT;
use super::operation::{Caller, Holding};
use crate::prelude::*;

/// The one action whose tokens live for less than five minutes, and for how long.
pub const SHORT_LIFE: (&str, i64) = ("transfer_agency", 60);

#[derive(Clone, Copy, PartialEq)]
enum Has {
    Password,
    /// And a password, as has the next.
    Passkey,
    App,
    Provider,
    Nothing,
}

/// The first three are the approvers, and the last three own an agency each.
const PEOPLE: [(&str, Has); 13] = [
    ("super_admin", Has::Passkey),
    ("admin", Has::App),
    ("admin", Has::Passkey),
    ("super_admin", Has::Password),
    ("super_admin", Has::Nothing),
    ("admin", Has::Nothing),
    ("admin", Has::Provider),
    ("user", Has::Password),
    ("user", Has::App),
    ("user", Has::Provider),
    ("pm", Has::Nothing),
    ("user", Has::Nothing),
    ("user", Has::Nothing),
];

/// What a round begins with. Its players may change all of it.
#[derive(Clone, Copy)]
pub struct Setting {
    pub has_rules: bool,
    pub asks_at_sign_in: bool,
}

pub enum Device {
    Passkey(Box<Passkey>),
    /// With the last step whose code was read off it.
    App(Box<App>, i64),
}

#[derive(Default)]
pub struct Wallet {
    /// In the order of their making, because ids do not follow from the seed.
    pub people: Vec<String>,
    /// Those who sign in at the provider, where their id is their subject.
    pub linked: Vec<String>,
    /// By the factor's id.
    pub devices: BTreeMap<String, Device>,
    pub recovery_codes: BTreeMap<String, Vec<String>>,
    pub keys: Vec<Caller>,
}

pub async fn assemble(setting: Setting, dice: &mut Rng) -> (World, Issuer, Wallet) {
    let clock = Clock::stopped(Clock::default().now());
    let issuer = Issuer::start(&clock).await;
    let variables = [&issuer.variables()[..], &[("SIGN_IN_FAILURES_PER_IP", "1000")]].concat();
    let (world, mut wallet) =
        (World::on(Database::in_memory().await.unwrap(), clock, &variables).await, Wallet::default());
    for (role, has) in PEOPLE {
        wallet.add(&world, &issuer, role, has).await;
    }

    let chief = world.person("super_admin").await;
    for owner in &wallet.people[10..] {
        chief.post("/api/admin/agencies", json!({"name": "North Studio", "ownerId": owner})).await.is(201);
    }
    let settings = json!({
        "allowEmailConfirmation": true,
        "reauthTtlByAction": {SHORT_LIFE.0: SHORT_LIFE.1},
        "customActions": {ACTION: {"permission": "agencies:manage", "summary": "Delete the project of {target:user}"}},
        "requireFactorAtSignIn": setting.asks_at_sign_in,
    });
    chief.sudo().await.post(SETTINGS, settings).await.is(200);
    for body in [true, false].map(new_key) {
        wallet.keep_key(&chief.sudo().await.post(KEYS, body).await.is(201));
    }
    if setting.has_rules {
        chief.sudo().await.post(SETTINGS, rules(&wallet.people[..3], dice)).await.is(200);
    }
    // Nobody plays them, and the last super admin must be one that can be removed.
    Operator(&world.stack.services).remove_account(&Email::parse(&chief.email).unwrap()).await.unwrap();
    (world, issuer, wallet)
}

pub fn new_key(is_a_robots: bool) -> Value {
    let (name, kind) = if is_a_robots { ("Deploy job", "robot") } else { ("Shop", "app") };
    json!({"name": name, "kind": kind, "actions": [ACTION]})
}

/// For the settings, the custom action, and about half of the other actions that can have one.
pub fn rules(approvers: &[String], dice: &mut Rng) -> Value {
    let mut rules = json!({});
    for case in CASES.iter().filter(|case| ["admin", "super_admin"].contains(&case.role)) {
        if ["update_settings", ACTION].contains(&case.action) || dice.u8(..3) == 0 {
            rules[case.action] = json!({"approvers": approvers, "required": dice.usize(1..=2), "hours": 1});
        }
    }
    rules[ACTION]["when"] = json!({"param": "amount", "atLeast": LARGE_AMOUNT});
    json!({"approvalRules": rules})
}

impl Wallet {
    pub fn keep_key(&mut self, made: &Value) {
        let holding = if made["kind"] == "robot" { Holding::RobotKey } else { Holding::AppKey };
        let [name, id, key] = ["name", "id", "key"].map(|field| made[field].as_str().unwrap());
        self.keys.push(Caller::new(name, holding, id, key));
    }

    async fn add(&mut self, world: &World, issuer: &Issuer, role: &str, has: Has) {
        static HASH: OnceCell<PasswordHash> = OnceCell::const_new();
        let hash = HASH
            .get_or_init(async || PasswordHash::of(&Password::try_from(PASSWORD.to_owned()).unwrap()).await.unwrap());
        let hash = Some(hash.await.clone()).filter(|_| ![Has::Provider, Has::Nothing].contains(&has));
        let (operator, email) = (Operator(&world.stack.services), Email::parse(&new_address()).unwrap());
        let mut account = Account::new(email, None, Role::from_field("role", role).unwrap(), world.clock.now());
        account.identity = (has == Has::Provider).then(|| Identity::new(&issuer.url, account.id.as_str()).unwrap());
        let Account { id, email, .. } = operator.create_account(account, hash).await.unwrap();
        self.people.push(id.to_string());
        self.linked.extend((has == Has::Provider).then(|| id.to_string()));
        if ![Has::Passkey, Has::App].contains(&has) {
            return;
        }
        let api =
            world.api.signed_in(&tokens_of(&world.api.post("/dev/sign-in", json!({"email": email})).await).unwrap().0);
        let token =
            api.post("/api/auth-client/reauth/confirm", json!({"password": PASSWORD})).await.text("reauthToken");
        let sudo = api.with("x-reauth-token", &token);
        let (factor, codes, device) = if has == Has::App {
            let app = App::enrol(world, &sudo).await;
            (app.id, app.recovery_codes, Device::App(Box::new(app.device), world.clock.now().seconds() / 30))
        } else {
            let passkey = Passkey::enrol(world, &sudo).await;
            (passkey.id, passkey.recovery_codes, Device::Passkey(Box::new(passkey.device)))
        };
        self.devices.insert(factor, device);
        self.recovery_codes.insert(id.to_string(), codes);
    }
}

pub fn new_address() -> String {
    format!("{}@example.com", Id::random("p"))
}

/// The access token and the refresh token, from the body or from the cookies.
pub fn tokens_of(answer: &Answer) -> Option<(String, String)> {
    let cookies = answer.headers.get_all("set-cookie");
    let mut values =
        cookies.iter().filter_map(|cookie| Some(cookie.to_str().ok()?.split(['=', ';']).nth(1)?.to_owned()));
    answer.field("accessToken").ok().zip(answer.field("refreshToken").ok()).or_else(|| values.next().zip(values.next()))
}
