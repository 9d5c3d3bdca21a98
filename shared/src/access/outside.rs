//! The caller behind a provider's token. The provider keeps the session; the table keeps only what
//! would end it here.

use super::caller::{Caller, Holding, Standing, ended, expired};
use super::newcomer::{newcomer, replace_placeholder, store_newcomer};
use super::provider_session::ProviderSession;
use super::session::{Opening, Session};
use crate::base::input::Id;
use crate::base::{Result, Secret};
use crate::http::Context;
use crate::model::{Account, Link, Status};
use crate::provider::{Recurrence, Vouched};
use crate::store::{ItemId, Snapshot, Write};

pub(super) async fn authenticate_outsider(
    context: &Context,
    vouched: Vouched,
    also: impl FnOnce(&Id) -> Vec<ItemId>,
) -> Result<(Caller, Snapshot)> {
    if vouched.is_expired {
        return Err(expired());
    }
    let store = &context.services.store;
    let first = store.read(ProviderSession::first_reads(&vouched)).await?;
    let (id, unstored) = match first.get::<Link>(&vouched.identity.item_id())? {
        Some(link) => (link.account_id, None),
        None => {
            let account = newcomer(&vouched, context.now)?;
            match context.admits_newcomers {
                true => (store_newcomer(context, account, &vouched.identity).await?, None),
                false => (account.id.clone(), Some(account)),
            }
        }
    };
    context.sender.get_or_init(|| id.clone());
    let session = ProviderSession::of(&id, &vouched, &first)?;
    let snapshot = store.read([also(&id), vec![ItemId::account(&id)], session.reads()].concat()).await?;

    let (account, standing) = match snapshot.get::<Account>(&ItemId::account(&id))? {
        Some(account) if vouched.impersonator.is_some() => (account, Standing::Impersonated),
        Some(account) => (account, Standing::Full),
        None => (unstored.ok_or_else(ended)?, Standing::Newcomer),
    };
    if !admits(&account, &vouched) {
        return Err(ended());
    }
    let outside = session.enter(context, &snapshot).await?.ok_or_else(ended)?;
    let session = Session {
        id: outside.id(),
        first_id: outside.first_id(),
        offered_address: vouched
            .email
            .clone()
            .filter(|_| account.takes_an_address_from_its_session(context.policy()) && vouched.impersonator.is_none()),
        ..Session::new(context, &account, Opening::AtTheProvider, &Secret::new(""))
    };
    let offered = session.offered_address.clone().filter(|_| context.admits_newcomers);
    let caller = Caller { account, holds: Holding::Session(Box::new(session)), standing };
    if let Some(email) = offered {
        replace_placeholder(context, &caller, &email, vouched.name.as_ref()).await?;
    }
    Ok((caller, snapshot))
}

/// `iat` has whole seconds, so a token of the very second in which sessions ended is refused too.
pub(crate) fn admits(account: &Account, vouched: &Vouched) -> bool {
    account.status == Status::Active
        && account.identity.as_ref() == Some(&vouched.identity)
        && account.sessions_ended_at.is_none_or(|time| vouched.issued_at > time.seconds())
}

/// The account, the session and the writes that end it. A token that is refused may have a successor that would not
/// be, so it ends its session all the same. But it ends none that began after it.
pub(super) async fn ending(context: &Context, vouched: &Vouched) -> Result<Option<(Id, Id, Vec<Write>)>> {
    let store = &context.services.store;
    let first = store.read(ProviderSession::first_reads(vouched)).await?;
    let account = match first.get::<Link>(&vouched.identity.item_id())? {
        Some(link) => link.account_id,
        None => newcomer(vouched, context.now)?.id,
    };
    let session = ProviderSession::of(&account, vouched, &first)?;
    let session = match vouched.sign_in.may_recur() {
        true => {
            let snapshot = store.read([session.reads(), vec![ItemId::account(&account)]].concat()).await?;
            let is_outdated = vouched.sign_in.recurrence == Recurrence::Always
                && snapshot.get(&ItemId::account(&account))?.is_some_and(|account| !admits(&account, vouched));
            if is_outdated { None } else { session.enter(context, &snapshot).await? }
        }
        false => Some(session),
    };
    Ok(session.map(|session| (account.clone(), session.id(), session.ending(context.now))))
}
