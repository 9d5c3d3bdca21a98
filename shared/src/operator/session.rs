//! Signing in without any proof, for the local server's throw-away accounts.

use crate::access::{Opening, Roster, Tokens, Transport, start_session};
use crate::base::Result;
use crate::http::Context;
use crate::model::Account;
use crate::store::{ItemId, Transaction};

pub async fn start_without_password(context: &Context, account: Account, transport: Transport) -> Result<Tokens> {
    let roster: Roster = context.services.store.get(ItemId::roster(&account.id)).await?.unwrap_or_default();
    start_session(context, account, &roster, Opening::SignIn { transport, remember: false }, Transaction::default())
        .await
}
