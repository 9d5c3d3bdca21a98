//! Proof by an authenticator app's code.

use serde::Deserialize;

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use crate::base::Result;
use crate::base::input::TypedCode;
use crate::model::{Binding, Credentials, Method};
use crate::store::Snapshot;

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct AppCode(TypedCode);

impl Evidence for AppCode {
    fn method(&self) -> Method {
        Method::Totp
    }

    fn when_wrong(&self) -> &'static str {
        "The code is wrong, or has been used. Wait for the next one."
    }

    fn binding(&self, _attempt: &Try<'_>, _snapshot: &Snapshot) -> Result<Binding> {
        Ok(Binding::default())
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let (context, account) = (attempt.context, &attempt.caller.account.id);
            let mut credentials = Credentials::of(snapshot, account)?;
            let Some(authenticator) = &credentials.authenticator else { return Ok(None) };
            let after = authenticator.after(&context.services.data_keys, account, &self.0, context.now).await?;
            let Some(after) = after else { return Ok(None) };
            let votes_from = after.votes_from;
            credentials.authenticator = Some(after);
            Ok(Some(Proof { writes: vec![credentials.save(account)?], votes_from }))
        })
    }
}
