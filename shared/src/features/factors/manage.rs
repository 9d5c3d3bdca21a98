//! Listing and removing factors, and what every change of them writes.

use serde_json::{Value, json};

use crate::access::{Caller, authenticate_reader};
use crate::base::input::Id;
use crate::base::shown::harmless_name;
use crate::base::{Code, DAY, Error, Result, Timestamp};
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::model::{
    Account, Authenticator, Credentials, Event, MANAGE_FACTORS, Mail, MailEvent, Notice, Purpose, Settings, Sheet,
    StoredPasskey,
};
use crate::proof::{Pending, Subject};
use crate::store::{ItemId, Snapshot, Transaction, Write};

/// Time for the other approvers to notice that a password, a mailbox or a recovery code has been stolen.
const WAIT_TO_VOTE: i64 = DAY;

pub async fn list(context: &Context) -> Result<Value> {
    let (caller, snapshot) = authenticate_reader(context, |id| vec![ItemId::credentials(id)]).await?;
    let credentials = Credentials::of(&snapshot, &caller.account.id)?;
    let mut list = json!({"items": views(&credentials), "nextCursor": null, "recoveryCodesLeft": credentials.recovery_codes.len()});
    // The page of a link has no request from which to learn these.
    if let Some(Purpose::Factors { return_url, .. }) = caller.pass().map(|pass| &pass.ticket.purpose) {
        list["email"] = json!(caller.account.email);
        list["app"] = json!(caller.account.app.as_ref().map(|app| &app.name));
        list["returnUrl"] = json!(return_url);
    }
    Ok(list)
}

/// The recovery codes go with the last factor.
pub fn remove(scene: &Scene<'_>, id: &Id) -> Result<Plan> {
    let mut credentials = scene.credentials()?;
    let factor = views(&credentials).into_iter().find(|factor| factor["id"] == id.as_str());
    let factor = factor.ok_or_else(|| Error::not_found("factor of yours", id))?;
    credentials.passkeys.retain(|passkey| passkey.id != *id);
    credentials.authenticator.take_if(|authenticator| authenticator.id == *id);
    let mut plan = Plan::new(json!({"id": id, "deleted": true}));
    if views(&credentials).is_empty() {
        scene.require_no_approver("remove their last factor")?;
        let (account, policy) = (&scene.caller.account, scene.context.policy());
        if policy.is_admin(&account.role) && !account.has_an_address_fit_for(&account.role, policy) {
            let message = "This admin's account came without an address, so it needs a factor. Add another one first.";
            return Err(Error::new(Code::Conflict, message));
        }
        credentials.recovery_codes.clear();
        plan = plan.write(keeping_sessions_ended(scene));
    }
    let notice = format!("\"{}\" was removed from your account.", factor["name"].as_str().unwrap_or_default());
    Ok(plan.write(change(&scene.caller, credentials, &notice, scene.now)?).audit(json!({"removed": factor})))
}

/// A session that was ended for want of a factor would owe none once the account has none. So all but the
/// caller's are ended for good. The caller's would end too if the setting were switched on meanwhile.
fn keeping_sessions_ended(scene: &Scene<'_>) -> Vec<Write> {
    let Some(session) = scene.caller.session().ok().filter(|session| session.is_by_password()) else {
        return Vec::new();
    };
    vec![scene.settings.unchanged(), scene.caller.account.signing_out(scene.now), session.surviving()]
}

/// Names the factor that `remove` would take away.
pub fn describe_removal(sheet: &mut Sheet<'_>, id: &str) -> Result<()> {
    let factors = views(&sheet.get(ItemId::credentials(&sheet.caller()?.id))?.unwrap_or_default());
    let factor = factors.iter().find(|factor| factor["id"] == id);
    match factor.map(|factor| (factor["type"] == "passkey", factor["name"].as_str().unwrap_or_default())) {
        Some((true, name)) => {
            sheet.say_of("Remove the passkey", name);
            sheet.note("Passkey", name);
        }
        Some((false, _)) => sheet.say("Remove your authenticator app"),
        None => sheet.say("Remove a passkey or an authenticator app"),
    }
    if factor.is_some() && factors.len() == 1 {
        sheet.note("Effect", "It is your last factor, so your recovery codes go with it.");
    }
    sheet.destructive("Remove factor");
    Ok(())
}

/// Removes every factor of someone who has lost theirs, and ends their sessions: one may be on the lost device.
pub fn reset(account: &Account, now: Timestamp) -> Result<Vec<Write>> {
    let notice = format!(
        "An admin removed the passkeys, the authenticator app and the recovery codes of your account{}.",
        if account.app.is_some() { "" } else { ", and signed you out everywhere" }
    );
    let mut writes = vec![
        account.ending_sessions(now).set_record("factors", &json!([]))?,
        Credentials::without_factors(&account.id),
    ];
    // Someone who is only invited has had neither factors nor sessions.
    if !account.is_invited() {
        writes.push(Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(now)?);
    }
    Ok(writes)
}

/// Ends an enrolment. `add` puts the factor among the credentials, with the time from which it may vote, and shows it.
pub(super) async fn enrol<T: Subject>(
    context: &Context,
    caller: &Caller,
    snapshot: &Snapshot,
    pending: &Pending<T>,
    add: impl FnOnce(&mut Credentials, Option<Timestamp>) -> Value,
) -> Result<Value> {
    let (account, settings) = (&caller.account, Settings::of(snapshot)?);
    let votes_from =
        (settings.is_approver(&account.id) && !pending.begun_on.could_vote).then(|| context.now.plus(WAIT_TO_VOTE));
    let mut credentials = Credentials::of(snapshot, &account.id)?;
    let mut factor = add(&mut credentials, votes_from);
    let record = pending.begun_on.noted_in(context.audit(Event::FactorAdded)).by(&account.id).on_user(&account.id);
    let record = record.action(Some(MANAGE_FACTORS)).details(json!({"added": factor}));
    let notice = format!("\"{}\" was added to your account.", factor["name"].as_str().unwrap_or_default());
    let mut transaction = Transaction::of(caller.standing(context.now));
    if account.factors.is_empty() {
        factor["recoveryCodes"] = json!(credentials.replace_recovery_codes()?);
        transaction.extend(caller.session().ok().and_then(|session| session.excused(&settings.factor_period())));
    }
    transaction.add(pending.close());
    if let Some(time) = votes_from {
        let who = harmless_name(account.email.as_str());
        let news = format!(
            "A factor was added to the account of the approver {who}, without the proof of one that can vote. It can \
             vote from {time}. If that was not them, deactivate the account before then."
        );
        transaction.add(Notice::to_approvers(&settings, news).queue(context.now)?);
    }
    transaction.extend(change(caller, credentials, &notice, context.now)?);
    context.services.commit(transaction, record).await?;
    Ok(factor)
}

pub(super) fn change(caller: &Caller, credentials: Credentials, notice: &str, now: Timestamp) -> Result<Vec<Write>> {
    let account = &caller.account;
    let writes = [
        account.security_change().set_record("factors", &credentials.factors())?,
        credentials.save(&account.id)?,
        Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(now)?,
    ];
    Ok(writes.into_iter().chain(caller.pass().map(|pass| pass.ticket.surviving())).collect())
}

fn views(credentials: &Credentials) -> Vec<Value> {
    let passkeys = credentials.passkeys.iter().map(StoredPasskey::view);
    passkeys.chain(credentials.authenticator.iter().map(Authenticator::view)).collect()
}
