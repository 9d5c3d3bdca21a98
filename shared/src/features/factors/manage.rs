//! Passkeys, authenticator apps and recovery codes. An account that has one can use nothing weaker.

#[path = "passkey.rs"]
pub mod passkey;
#[path = "../../model/recovery.rs"]
pub mod recovery;
#[path = "../../model/authenticator.rs"]
pub mod totp;

use serde_json::{Value, json};

use crate::account::Account;
use crate::audit::Event;
use crate::clock::Timestamp;
use crate::credentials::Credentials;
use crate::error::{Error, Result};
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::input::Id;
use crate::mail::{Mail, MailEvent};
use crate::session::Caller;
use crate::store::{Key, Transaction, Write};

pub async fn list(context: &Context) -> Result<Value> {
    let (caller, snapshot) = context.authenticate_reader(|id| vec![Key::credentials(id)]).await?;
    let credentials = Credentials::of(&snapshot, &caller.account.id)?;
    Ok(json!({"items": views(&credentials), "nextCursor": null, "recoveryCodesLeft": credentials.recovery_codes.len()}))
}

/// The recovery codes go with the last factor.
pub fn remove(scene: &Scene<'_>, id: &Id) -> Result<Plan> {
    let mut credentials = scene.credentials()?;
    let factor = views(&credentials).into_iter().find(|factor| factor["id"] == id.as_str());
    let factor = factor.ok_or_else(|| Error::not_found("factor of yours", id))?;
    credentials.passkeys.retain(|passkey| passkey.id != *id);
    credentials.authenticator.take_if(|authenticator| authenticator.id == *id);
    if views(&credentials).is_empty() {
        credentials.recovery_codes.clear();
    }
    let notice = format!("\"{}\" was removed from your account.", factor["name"].as_str().unwrap_or_default());
    Ok(Plan::new(json!({"id": id, "deleted": true}))
        .write(change(&scene.caller.account, credentials, &notice, scene.now)?)
        .audit(json!({"removed": factor})))
}

/// Removes every factor of someone who has lost theirs.
pub fn reset(account: &Account, now: Timestamp) -> Result<[Write; 3]> {
    let notice = "An admin removed the passkeys, the authenticator app and the recovery codes of your account.";
    Ok([
        account.security_change().set_record("factors", &json!([]))?,
        Credentials::without_factors(&account.id),
        Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(now)?,
    ])
}

/// Ends an enrolment: `credentials` already hold `factor`, and `closing` uses the enrolment up.
async fn enrol(
    context: &Context,
    caller: &Caller,
    mut credentials: Credentials,
    mut factor: Value,
    closing: Write,
) -> Result<Value> {
    let account = &caller.account;
    let record = context.audit(Event::Other("auth.factor.added")).by(&account.id).on_user(&account.id);
    let record = record.action(Some("manage_factors")).details(json!({"added": factor}));
    let notice = format!("\"{}\" was added to your account.", factor["name"].as_str().unwrap_or_default());
    if account.factors.is_empty() {
        factor["recoveryCodes"] = json!(recovery::replace(&mut credentials)?);
    }
    let mut transaction = Transaction::of(caller.standing(context.now));
    transaction.add(closing);
    transaction.extend(change(account, credentials, &notice, context.now)?);
    context.services.commit(transaction, record).await?;
    Ok(factor)
}

fn change(account: &Account, credentials: Credentials, notice: &str, now: Timestamp) -> Result<[Write; 3]> {
    Ok([
        account.security_change().set_record("factors", &credentials.factors())?,
        credentials.save(&account.id)?,
        Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(now)?,
    ])
}

fn views(credentials: &Credentials) -> Vec<Value> {
    let passkeys = credentials.passkeys.iter().map(passkey::StoredPasskey::view);
    passkeys.chain(credentials.authenticator.iter().map(totp::Authenticator::view)).collect()
}
