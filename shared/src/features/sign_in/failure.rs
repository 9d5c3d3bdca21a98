//! The record of a sign-in that fails, and the notice of a lock.

use serde_json::json;

use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Account, AuditRecord, Event, Mail, MailEvent, Method};
use crate::store::{Transaction, Write};

const KNOWN_PASSWORD: &str = " If that was not you, someone has your password. Change it before the lock ends.";

/// With the notice of the lock that it starts, if any. `factor` is the wrong one that followed a right password.
pub(super) async fn record_failure(
    context: &Context,
    account: Option<&Account>,
    factor: Option<Method>,
    locked: Option<&Error>,
    writes: impl IntoIterator<Item = Write>,
) -> Result<()> {
    let mut transaction = Transaction::of(writes);
    // Someone who is only invited has no password to guess, and choosing one lifts the lock.
    if let (Some(locked), Some(account)) = (locked, account.filter(|account| !account.is_invited())) {
        let advice = if factor.is_some() { KNOWN_PASSWORD } else { "" };
        let mail = Mail::new(MailEvent::AccountLocked, account).about(format!("{}{advice}", locked.message()));
        transaction.add(mail.queue(context.now)?);
    }
    let record = failure(context, account, "invalid_credentials").details(json!({"locked": locked.is_some()}));
    context
        .services
        .record_refusal(transaction, record.details(json!(factor.map(|method| json!({"method": method})))))
        .await;
    Ok(())
}

pub(super) fn warning_of_a_wrong_factor(context: &Context, account: &Account) -> Result<Write> {
    let warning = "Someone tried to sign in with your password, and then gave a wrong code or passkey. If that was not \
                   you, someone has your password. Change it now.";
    Mail::new(MailEvent::FailedAttempts, account).about(warning).queue(context.now)
}

/// For a refusal that found nothing wrong in what was typed. One that will be judged again is not recorded yet.
pub(super) async fn refuse(
    context: &Context,
    account: Option<&Account>,
    error: Error,
    transaction: Transaction,
) -> Error {
    if !error.0.rerun {
        context.services.record_refusal(transaction, failure(context, account, error.code())).await;
    }
    error
}

/// An unknown address is left out of the record: it may be a password typed into the wrong field.
fn failure(context: &Context, account: Option<&Account>, reason: &str) -> AuditRecord {
    let record = context.audit(Event::LoginFailed).details(json!({"reason": reason}));
    match account {
        Some(account) => record.by(&account.id).on_user(&account.id),
        None => record,
    }
}
