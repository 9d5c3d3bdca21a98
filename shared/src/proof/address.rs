//! Typing one's own address, which stops slips and proves nothing.

use serde::Deserialize;

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use crate::base::Result;
use crate::base::input::Email;
use crate::model::{Binding, Method};
use crate::store::Snapshot;

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct TypedAddress(String);

impl Evidence for TypedAddress {
    fn method(&self) -> Method {
        Method::EmailConfirmation
    }

    fn when_wrong(&self) -> &'static str {
        "That is not this account's email address."
    }

    fn binding(&self, _attempt: &Try<'_>, _snapshot: &Snapshot) -> Result<Binding> {
        Ok(Binding::default())
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, _snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            Ok(Email::parse(&self.0).is_ok_and(|email| email == attempt.caller.account.email).then(|| Proof::of([])))
        })
    }
}
