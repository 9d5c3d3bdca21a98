//! The record of a sign-in that fails, and the notice of a lock.

use serde_json::json;

use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Account, AuditRecord, Event, Mail, MailEvent};
use crate::store::{Transaction, Write};

/// With the notice of the lock that it starts, if any.
pub(super) async fn record_failure(
    context: &Context,
    account: Option<&Account>,
    record: AuditRecord,
    locked: Option<&Error>,
    writes: impl IntoIterator<Item = Write>,
) -> Result<()> {
    let mut transaction = Transaction::of(writes);
    // A newcomer has no password to guess, and choosing one lifts the lock.
    if let (Some(locked), Some(account)) = (locked, account.filter(|account| !account.is_invited())) {
        transaction.add(Mail::new(MailEvent::AccountLocked, account).about(locked.message()).queue(context.now)?);
    }
    context.services.record_refusal(transaction, record.details(json!({"locked": locked.is_some()}))).await;
    Ok(())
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
pub(super) fn failure(context: &Context, account: Option<&Account>, reason: &str) -> AuditRecord {
    let record = context.audit(Event::LoginFailed).details(json!({"reason": reason}));
    match account {
        Some(account) => record.by(&account.id).on_user(&account.id),
        None => record,
    }
}
