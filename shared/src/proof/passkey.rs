//! Proof by passkey.

use serde::{Deserialize, Serialize};
use webauthn_rs::prelude::{PublicKeyCredential, RequestChallengeResponse};

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use super::pending::{Pending, Subject};
use super::webauthn::{Ceremony, WRONG_PASSKEY, relying_party};
use crate::access::Caller;
use crate::base::Result;
use crate::base::input::Id;
use crate::http::Context;
use crate::model::{Binding, Credentials, Method};
use crate::store::{CommitError, ItemId, ItemKind, Snapshot, Transaction};

#[derive(Serialize, Deserialize)]
pub(super) struct Challenge {
    state: Ceremony,
    pub binding: Binding,
}

impl Subject for Challenge {
    const KIND: ItemKind = ItemKind::Challenge;
    const NAME: &'static str = "passkey challenge";
}

impl Challenge {
    pub fn new(
        context: &Context,
        caller: &Caller,
        credentials: &Credentials,
        binding: Binding,
    ) -> Result<(RequestChallengeResponse, Self)> {
        let (options, state) = Ceremony::begin(&relying_party(context, Some(caller))?, credentials)?;
        Ok((options, Self { state, binding }))
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct Assertion(PublicKeyCredential);

impl Evidence for Assertion {
    fn method(&self) -> Method {
        Method::Passkey
    }

    fn when_wrong(&self) -> &'static str {
        WRONG_PASSKEY
    }

    fn pending(&self, account: &Id) -> Option<ItemId> {
        Some(Pending::<Challenge>::item_id(account))
    }

    fn binding(&self, attempt: &Try<'_>, snapshot: &Snapshot) -> Result<Binding> {
        Ok(Pending::<Challenge>::find(attempt.context, attempt.caller, snapshot)?.subject.binding)
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let (context, account) = (attempt.context, &attempt.caller.account.id);
            let pending = Pending::<Challenge>::find(context, attempt.caller, snapshot)?;
            let party = relying_party(context, Some(attempt.caller))?;
            let mut credentials = Credentials::of(snapshot, account)?;
            if let Some(passkey) = pending.subject.state.finish(&party, &mut credentials, &self.0)? {
                let writes = vec![credentials.save(account)?, pending.close()];
                return Ok(Some(Proof { writes, votes_from: passkey.votes_from }));
            }
            // A challenge is answered once, rightly or not.
            match context.services.store.commit(&Transaction::of([pending.close()])).await {
                Ok(()) | Err(CommitError::Conditions(_)) => Ok(None),
                Err(error) => Err(error.into()),
            }
        })
    }
}
