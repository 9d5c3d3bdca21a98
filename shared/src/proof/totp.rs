//! Proof by an authenticator app's code.

use serde::Deserialize;
use serde_json::json;

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use crate::base::input::TypedCode;
use crate::base::{Code, Error, Result};
use crate::model::{Binding, Credentials, Event, Method};
use crate::store::{Snapshot, Transaction};

pub(crate) const WRONG_APP_CODE: &str = "The code is wrong, or has been used. Wait for the next one.";
const SIGNED_IN: &str = "That code was used to sign in, so wait for the next code.";

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct AppCode(TypedCode);

impl Evidence for AppCode {
    fn method(&self) -> Method {
        Method::Totp
    }

    fn when_wrong(&self) -> &'static str {
        WRONG_APP_CODE
    }

    fn binding(&self, _attempt: &Try<'_>, _snapshot: &Snapshot) -> Result<Binding> {
        Ok(Binding::default())
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let (context, account) = (attempt.context, &attempt.caller.account.id);
            let mut credentials = Credentials::of(snapshot, account)?;
            let Some(authenticator) = &credentials.authenticator else { return Ok(None) };
            let keys = &context.services.data_keys;
            let Some(after) = authenticator.after(keys, account, &self.0, context.now).await? else {
                let has_signed_in = authenticator.signed_in_with(keys, account, &self.0, context.now).await?;
                return if has_signed_in { Err(used_to_sign_in(attempt).await) } else { Ok(None) };
            };
            let votes_from = after.votes_from;
            credentials.authenticator = Some(after);
            Ok(Some(Proof { writes: vec![credentials.save(account)?], votes_from }))
        })
    }
}

/// Not counted as a guess, nor toward the alarm: the app still shows that code, and whoever has it knows it was right.
async fn used_to_sign_in(attempt: &Try<'_>) -> Error {
    let mut record = attempt.record(Event::ReauthFailed).details(json!({"reason": "used_to_sign_in"}));
    record.metrics = &[];
    attempt.context.services.record_refusal(Transaction::default(), record).await;
    Error::new(Code::InvalidCredentials, SIGNED_IN).with("usedToSignIn", true.into())
}
