//! The caller behind a provider's token. The provider keeps the session; the table keeps only what
//! would end it here.

use std::collections::BTreeSet;

use serde::Deserialize;

use super::caller::{Standing, ended, expired};
use super::{Caller, MAX_REAUTH_FAILURES, Session, Transport};
use crate::account::{Account, Status};
use crate::clock::{DAY, Timestamp};
use crate::error::{Error, Result};
use crate::http::Context;
use crate::input::Id;
use crate::limit::Attempt;
use crate::provider::link::{self, Link};
use crate::provider::token::Vouched;
use crate::secret::{Digest, Secret};
use crate::store::{Condition, Key, Snapshot, Write};

/// The part of a session's item that every kind of session has.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Marks {
    pub reauth_failures: BTreeSet<Attempt>,
    ended: bool,
}

pub(super) async fn authenticate(
    context: &Context,
    vouched: Vouched,
    also: impl FnOnce(&Id) -> Vec<Key>,
) -> Result<(Caller, Snapshot)> {
    if vouched.is_expired {
        return Err(expired());
    }
    let (store, newcomer) = (&context.services.store, link::newcomer(context, &vouched)?);
    let link = store.get::<Link>(vouched.identity.key()).await?;
    let is_stored = link.is_some() || context.admits_newcomers;
    if link.is_none() && context.admits_newcomers {
        link::admit(context, newcomer.clone(), &vouched.identity).await?;
    }
    let id = link.map_or(newcomer.id.clone(), |link| link.account_id);
    let session_id = session_id(&id, &vouched)?;
    let (account_key, session_key) = (Key::account(&id), Key::provider_session(&session_id));
    let snapshot = store.read(also(&id).into_iter().chain([account_key.clone(), session_key.clone()])).await?;

    let (account, standing) = match snapshot.get::<Account>(&account_key)? {
        Some(account) if vouched.is_impersonated => (account, Standing::Impersonated),
        Some(account) => (account, Standing::Full),
        None if is_stored => return Err(ended()),
        None => (newcomer, Standing::Newcomer),
    };
    let marks: Marks = snapshot.get_or_default(&session_key)?;
    // `iat` has whole seconds, so a token of the very second in which sessions ended is refused too.
    let is_live = account.status == Status::Active
        && account.identity.as_ref() == Some(&vouched.identity)
        && account.sessions_ended_at.is_none_or(|time| vouched.issued_at > time.seconds())
        && !marks.ended
        && marks.reauth_failures.len() < MAX_REAUTH_FAILURES;
    let session =
        Session { id: session_id, ..Session::new(context, &account, Transport::Provider, false, &Secret::new("")) };
    is_live.then_some((Caller { account, session, standing }, snapshot)).ok_or_else(ended)
}

/// The account, the session and the write that ends it. The session need not be live: a token that
/// is refused may have a successor that would not be.
pub(super) async fn ending(context: &Context, vouched: &Vouched) -> Result<(Id, Id, Write)> {
    let account = match context.services.store.get::<Link>(vouched.identity.key()).await? {
        Some(link) => link.account_id,
        None => link::newcomer(context, vouched)?.id,
    };
    let session = session_id(&account, vouched)?;
    let write = marking(&session, context.now).only_if(Condition::Absent("ended")).set("ended", true);
    Ok((account, session, write))
}

/// A provider's session has no item until something is noted on it.
pub(super) fn marking(session: &Id, now: Timestamp) -> Write {
    Write::on(Key::provider_session(session)).cleared_after(now.plus(365 * DAY))
}

fn session_id(account: &Id, vouched: &Vouched) -> Result<Id> {
    let digest = Digest::of(&format!("{account} {}", vouched.session));
    Id::from_field("sid", &format!("ses_{}", &digest.as_str()[..32]))
}

impl Caller {
    /// Whoever is impersonating an account cannot prove that they are its owner.
    pub(crate) fn require_in_person(&self) -> Result<()> {
        match self.standing {
            Standing::Impersonated => Err(Error::forbidden("An impersonated session cannot re-authenticate.")),
            Standing::Full | Standing::Newcomer => Ok(()),
        }
    }

    pub(crate) fn is_newcomer(&self) -> bool {
        matches!(self.standing, Standing::Newcomer)
    }
}
