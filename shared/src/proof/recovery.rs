//! Proof by a recovery code.

use serde::Deserialize;

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use crate::base::Result;
use crate::base::input::TypedCode;
use crate::model::{Binding, Credentials, Mail, MailEvent, Method};
use crate::store::Snapshot;

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct RecoveryCode(TypedCode);

impl Evidence for RecoveryCode {
    fn method(&self) -> Method {
        Method::RecoveryCode
    }

    fn when_wrong(&self) -> &'static str {
        "The recovery code is wrong, or has been used."
    }

    fn binding(&self, _attempt: &Try<'_>, _snapshot: &Snapshot) -> Result<Binding> {
        Ok(Binding::default())
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let (context, account) = (attempt.context, &attempt.caller.account);
            let mut credentials = Credentials::of(snapshot, &account.id)?;
            if !credentials.use_recovery_code(&self.0) {
                return Ok(None);
            }
            let notice =
                format!("One of your recovery codes was used. You have {} left.", credentials.recovery_codes.len());
            Ok(Some(Proof::of([
                account.unchanged().set_record("factors", &credentials.factors())?,
                credentials.save(&account.id)?,
                Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(context.now)?,
            ])))
        })
    }
}
