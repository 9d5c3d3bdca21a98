//! A passkey's challenge at sign-in, which no session holds yet. It is stored under its own digest, which the answer names.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use webauthn_rs::prelude::PublicKeyCredential;

use crate::base::input::Id;
use crate::base::{Code, DAY, Digest, Error, MINUTE, Result, Timestamp};
use crate::http::Context;
use crate::model::{Account, Credentials};
use crate::proof::{Ceremony, relying_party};
use crate::store::{CommitError, Condition, ItemId, Transaction, Write};

const LIFE: i64 = 5 * MINUTE;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Challenge {
    account_id: Id,
    security_epoch: u64,
    expires_at: Timestamp,
    state: Ceremony,
}

/// The options and the browser's client data both have it, in the same spelling.
#[derive(Deserialize)]
struct Named {
    challenge: String,
}

impl Named {
    fn item_id(&self) -> ItemId {
        ItemId::sign_in_challenge(&Digest::of(&self.challenge))
    }
}

impl Challenge {
    /// The options for `navigator.credentials.get`, and the write that stores their challenge.
    pub fn set(context: &Context, account: &Account, credentials: &Credentials) -> Result<(Value, Write)> {
        let (options, state) = Ceremony::begin(&relying_party(context, None)?, credentials)?;
        let (options, expires_at) = (json!(options.public_key), context.now.plus(LIFE));
        let item = Named::deserialize(&options).map_err(Error::internal)?.item_id();
        let challenge =
            Self { account_id: account.id.clone(), security_epoch: account.security_epoch, expires_at, state };
        Ok((options, Write::put_fresh(item, &challenge)?.cleared_after(expires_at.plus(DAY))))
    }

    /// For a right answer, the writes that use the challenge up and store `credentials`. A wrong one uses it up at once.
    pub async fn answer(
        context: &Context,
        account: &Account,
        mut credentials: Credentials,
        answer: &PublicKeyCredential,
    ) -> Result<Option<Vec<Write>>> {
        let Ok(named) = serde_json::from_slice::<Named>(&answer.response.client_data_json) else { return Ok(None) };
        let store = &context.services.store;
        let found = store.get::<Self>(named.item_id()).await?;
        let Some(challenge) = found.filter(|challenge| challenge.account_id == account.id) else { return Ok(None) };
        if challenge.expires_at <= context.now || challenge.security_epoch != account.security_epoch {
            return Err(Error::new(Code::CodeExpired, "The passkey challenge has expired. Start again."));
        }
        let closing = Write::delete(named.item_id()).only_if(Condition::EXISTS);
        if challenge.state.finish(&relying_party(context, None)?, &mut credentials, answer)?.is_some() {
            return Ok(Some(vec![credentials.save(&account.id)?, closing]));
        }
        match store.commit(&Transaction::of([closing])).await {
            Ok(()) | Err(CommitError::Conditions(_)) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}
