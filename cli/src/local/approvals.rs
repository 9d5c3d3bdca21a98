//! Approvers, rules and a robot, with which a second person's approval can be tried at once.

use anyhow::{Context, Result, anyhow};
use countersign::Secret;
use countersign::internal::base::Digest;
use countersign::internal::base::input::{self, Id, Object};
use countersign::internal::effects::Services;
use countersign::internal::model::{Rule, Settings, SettingsChange};
use countersign::internal::operator::Operator;
use countersign::internal::operator::import::AuthenticatorSecret;
use countersign_functions::BUILT_IN;
use serde_json::{Value, json};

pub const ROBOT_ACTION: &str = "deploy";
const APPROVERS: [&str; 3] = ["usr_admin", "usr_ops", "usr_pm"];
const STEP_SECONDS: i64 = 30;

/// Gives the robot's key. That and the authenticators are the same at every start, and no secret.
pub async fn add_approvals(services: &Services) -> Result<Secret> {
    let operator = Operator(services);
    for id in APPROVERS {
        let account = operator.find_by_id(&Id::from_field("id", id)?).await.context("a demo approver is gone")?;
        operator.give_authenticator(&account, &authenticator_of(id)?).await?;
    }
    let change = |current: &Settings| {
        let mut settings = current.view();
        let action =
            json!({"permission": "settings:manage", "summary": "Deploy to {target}", "labels": {"version": "Version"}});
        settings["customActions"][ROBOT_ACTION] = action;
        for action in [ROBOT_ACTION, "delete_user", Rule::GUARDING] {
            settings["approvalRules"][action] = json!({"approvers": APPROVERS, "required": 1});
        }
        let fields = ["customActions", "approvalRules"].map(|name| (name.to_owned(), settings[name].take()));
        input::fields::<SettingsChange>(Object::from_iter(fields))?.applied_to(
            current,
            &services.config.policy,
            &BUILT_IN,
        )
    };
    let scope = serde_json::from_value(json!({"name": "Deploy job", "kind": "robot", "actions": [ROBOT_ACTION]}))?;
    Ok(operator.declare_app(change, scope, &Secret::new(Digest::of("the robot of countersign dev").as_str())).await?)
}

/// What the approvers' authenticator apps show now. One that was replaced, or never given, is left out.
pub(super) async fn codes(services: &Services) -> Result<Vec<Value>> {
    let (operator, now, mut codes) = (Operator(services), services.clock.now().seconds(), Vec::new());
    for id in APPROVERS {
        let account_id = Id::from_field("id", id)?;
        if operator.holds_authenticator(&account_id, &authenticator_of(id)?).await? {
            let code =
                totp_rs::Builder::new().with_secret(secret_of(id)).build_noncompliant().generate(now.try_into()?);
            let email = operator.find_by_id(&account_id).await?.email;
            codes.push(
                json!({"email": email, "code": code.to_string(), "secondsLeft": STEP_SECONDS - now % STEP_SECONDS}),
            );
        }
    }
    Ok(codes)
}

fn secret_of(id: &str) -> totp_rs::Secret {
    totp_rs::Secret::from(Digest::of(id).as_str().as_bytes()[..20].to_vec())
}

fn authenticator_of(id: &str) -> Result<AuthenticatorSecret> {
    AuthenticatorSecret::parse(&secret_of(id).to_base32()).map_err(|problem| anyhow!(problem))
}
