//! From a provider's session to the console: a link that opens a cookie session, once, within a minute.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::opening::{require_no_foreign_origin, start_session};
use super::request::authenticate;
use super::roster::Roster;
use super::session::{Marks, Opening, Tokens, Transport};
use crate::base::input::Id;
use crate::base::{Code, DAY, Error, MINUTE, Result, Secret, Timestamp};
use crate::http::Context;
use crate::model::{Account, Event, Status};
use crate::store::{Condition, ItemId, Snapshot, Transaction, Write};

/// Stored under the digest of the link's secret.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Handoff {
    account_id: Id,
    provider_session: Id,
    session_epoch: u64,
    expires_at: Timestamp,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Body {
    token: Secret,
}

pub async fn begin(context: &Context) -> Result<Value> {
    let (caller, _) = authenticate(context, |_| Vec::new()).await?;
    caller.require_in_person()?;
    let (account, session) = (&caller.account, caller.session()?);
    if session.transport != Transport::Provider {
        return Err(Error::forbidden("Only a provider's token is handed off. This session is Countersign's own."));
    }
    // `SITE_URL` may be the adopter's own pages, and the console is always here.
    let site = context.page_origin()?;
    let (secret, expires_at) = (Secret::random()?, context.now.plus(MINUTE));
    let handoff = Handoff {
        account_id: account.id.clone(),
        provider_session: session.id.clone(),
        session_epoch: account.session_epoch,
        expires_at,
    };
    let mut transaction = Transaction::of(caller.standing(context.now));
    transaction.add(Write::put_fresh(ItemId::handoff(&secret.digest()), &handoff)?.cleared_after(expires_at.plus(DAY)));
    let record = context.audit(Event::HandoffBegun).by(&account.id).on_user(&account.id);
    context.services.commit(transaction, record.details(json!({"sessionId": session.id}))).await?;
    Ok(json!({"url": format!("{site}/handoff#token={}", secret.expose()), "expiresInSeconds": MINUTE}))
}

/// Names the account, so that nobody is signed in to a stranger's by following a link. It spends nothing.
pub async fn check(context: &Context) -> Result<Value> {
    let Found { account, .. } = find(context).await?;
    Ok(json!({"email": account.email, "name": account.name}))
}

pub async fn confirm(context: &Context) -> Result<Tokens> {
    require_no_foreign_origin(context)?;
    let Found { item, handoff, account, snapshot } = find(context).await?;
    let roster = Roster::of(&snapshot, &account.id)?;
    let spent = Write::delete(item).only_if(Condition::above("expiresAt", context.now));
    start_session(context, account, &roster, Opening::HandedOff(handoff.provider_session), Transaction::of([spent]))
        .await
}

struct Found {
    item: ItemId,
    handoff: Handoff,
    account: Account,
    snapshot: Snapshot,
}

async fn find(context: &Context) -> Result<Found> {
    let dead = || Error::new(Code::InvalidToken, "The link has expired or has been used. Open it again from your app.");
    let item = ItemId::handoff(&context.request.json::<Body>()?.token.pasted_hex().digest());
    let store = &context.services.store;
    let handoff =
        store.get::<Handoff>(item.clone()).await?.filter(|link| context.now < link.expires_at).ok_or_else(dead)?;
    let (id, marks) = (&handoff.account_id, ItemId::provider_session(&handoff.provider_session));
    let snapshot = store.read([ItemId::account(id), ItemId::roster(id), marks.clone()]).await?;
    let is_live = snapshot.get_or_default::<Marks>(&marks)?.are_live();
    let account = (snapshot.get::<Account>(&ItemId::account(id))?)
        .filter(|account| is_live && account.status == Status::Active && account.session_epoch == handoff.session_epoch)
        .ok_or_else(dead)?;
    Ok(Found { item, handoff, account, snapshot })
}
