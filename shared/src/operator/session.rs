//! Signing in without any proof, for the local server's throw-away accounts.

use crate::access::{Opening, Roster, Tokens, Transport, start_session};
use crate::base::Result;
use crate::http::Context;
use crate::model::{Account, FactorPeriod};
use crate::store::{ItemId, Transaction};

pub async fn start_without_password(context: &Context, account: Account, transport: Transport) -> Result<Tokens> {
    let snapshot = context.services.store.read([ItemId::roster(&account.id), ItemId::settings()]).await?;
    let (roster, excused_for) = (Roster::of(&snapshot, &account.id)?, FactorPeriod::of(&snapshot)?.number());
    let opening = Opening::SignIn { transport, remember: false, factor: None, excused_for };
    start_session(context, account, &roster, opening, Transaction::default()).await
}
