//! The caller behind a provider's token. The provider keeps the session; the table keeps only what
//! would end it here.

use super::caller::{Caller, Holding, Standing, ended, expired};
use super::newcomer::{newcomer, store_newcomer};
use super::session::{Marks, Opening, Session, Transport, provider_marking};
use crate::base::input::Id;
use crate::base::{Digest, Result, Secret};
use crate::http::Context;
use crate::model::{Account, Link, Status};
use crate::provider::Vouched;
use crate::store::{Condition, ItemId, Snapshot, Write};

pub(super) async fn authenticate_outsider(
    context: &Context,
    vouched: Vouched,
    also: impl FnOnce(&Id) -> Vec<ItemId>,
) -> Result<(Caller, Snapshot)> {
    if vouched.is_expired {
        return Err(expired());
    }
    let store = &context.services.store;
    let (id, unstored) = match store.get::<Link>(vouched.identity.item_id()).await? {
        Some(link) => (link.account_id, None),
        None => {
            let account = newcomer(context, &vouched)?;
            match context.admits_newcomers {
                true => (store_newcomer(context, account, &vouched.identity).await?, None),
                false => (account.id.clone(), Some(account)),
            }
        }
    };
    let session_id = session_id(&id, &vouched);
    let (account_item, session_item) = (ItemId::account(&id), ItemId::provider_session(&session_id));
    let snapshot = store.read(also(&id).into_iter().chain([account_item.clone(), session_item.clone()])).await?;

    let (account, standing) = match snapshot.get::<Account>(&account_item)? {
        Some(account) if vouched.is_impersonated => (account, Standing::Impersonated),
        Some(account) => (account, Standing::Full),
        None => (unstored.ok_or_else(ended)?, Standing::Newcomer),
    };
    let marks: Marks = snapshot.get_or_default(&session_item)?;
    // `iat` has whole seconds, so a token of the very second in which sessions ended is refused too.
    let is_live = account.status == Status::Active
        && account.identity.as_ref() == Some(&vouched.identity)
        && account.sessions_ended_at.is_none_or(|time| vouched.issued_at > time.seconds())
        && marks.are_live();
    let opening = Opening::SignIn { transport: Transport::Provider, remember: false };
    let session = Session { id: session_id, ..Session::new(context, &account, opening, &Secret::new("")) };
    is_live
        .then_some((Caller { account, holds: Holding::Session(Box::new(session)), standing }, snapshot))
        .ok_or_else(ended)
}

/// The account, the session and the write that ends it. The session need not be live: a token that
/// is refused may have a successor that would not be.
pub(super) async fn ending(context: &Context, vouched: &Vouched) -> Result<(Id, Id, Write)> {
    let account = match context.services.store.get::<Link>(vouched.identity.item_id()).await? {
        Some(link) => link.account_id,
        None => newcomer(context, vouched)?.id,
    };
    let session = session_id(&account, vouched);
    let write = provider_marking(&session, context.now).only_if(Condition::Absent("ended")).set("ended", true);
    Ok((account, session, write))
}

fn session_id(account: &Id, vouched: &Vouched) -> Id {
    Id::derived("ses", &Digest::of(&format!("{account} {}", vouched.session)))
}
