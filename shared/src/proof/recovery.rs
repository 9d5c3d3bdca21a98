//! Proof by a recovery code.

use serde::Deserialize;

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use crate::base::input::TypedCode;
use crate::base::{Result, Timestamp};
use crate::model::{Account, Binding, Credentials, Mail, MailEvent, Method};
use crate::store::{Snapshot, Write};

pub(crate) const WRONG_RECOVERY_CODE: &str = "The recovery code is wrong, or has been used.";

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct RecoveryCode(TypedCode);

impl Evidence for RecoveryCode {
    fn method(&self) -> Method {
        Method::RecoveryCode
    }

    fn when_wrong(&self) -> &'static str {
        WRONG_RECOVERY_CODE
    }

    fn binding(&self, _attempt: &Try<'_>, _snapshot: &Snapshot) -> Result<Binding> {
        Ok(Binding::default())
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let (context, account) = (attempt.context, &attempt.caller.account);
            let credentials = Credentials::of(snapshot, &account.id)?;
            Ok(use_recovery_code(account, credentials, &self.0, context.now)?.map(Proof::of))
        })
    }
}

/// For a right one, the writes that use it up and tell its owner.
pub(crate) fn use_recovery_code(
    account: &Account,
    mut credentials: Credentials,
    typed: &TypedCode,
    now: Timestamp,
) -> Result<Option<Vec<Write>>> {
    if !credentials.use_recovery_code(typed) {
        return Ok(None);
    }
    let notice = format!("One of your recovery codes was used. You have {} left.", credentials.recovery_codes.len());
    Ok(Some(vec![
        account.unchanged().set_record("factors", &credentials.factors())?,
        credentials.save(&account.id)?,
        Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(now)?,
    ]))
}
