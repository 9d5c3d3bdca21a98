//! Which session a provider's token belongs to, and whether that has ended here.
//!
//! A session that has ended stays so. Where a later sign-in can have the same name, that would shut the person out,
//! so there a token issued after the end opens a successor, under an id of its own.

use serde::Deserialize;

use super::session::{Marks, provider_ending};
use crate::base::input::Id;
use crate::base::{Digest, Result, Timestamp};
use crate::http::Context;
use crate::provider::Vouched;
use crate::store::{Condition, ItemId, Snapshot, Transaction, Write};

/// Leads to the current one of the sessions that share a name.
#[derive(Default, Deserialize)]
struct Succession {
    /// When the one before it ended.
    since: Option<Timestamp>,
}

pub(crate) struct ProviderSession<'a> {
    account: &'a Id,
    vouched: &'a Vouched,
    since: Option<Timestamp>,
}

pub(crate) enum State<'a> {
    Live(ProviderSession<'a>),
    Ended,
    /// The token belongs to this successor, which the write opens.
    Succeeded(ProviderSession<'a>, Write),
}

impl<'a> ProviderSession<'a> {
    /// What `of` needs to have been read, with the token's link.
    pub fn first_reads(vouched: &Vouched) -> Vec<ItemId> {
        [vouched.identity.item_id()]
            .into_iter()
            .chain(vouched.sign_in.may_recur().then(|| succession(vouched)))
            .collect()
    }

    pub fn of(account: &'a Id, vouched: &'a Vouched, first: &Snapshot) -> Result<Self> {
        let since = match vouched.sign_in.may_recur() {
            true => first.get_or_default::<Succession>(&succession(vouched))?.since,
            false => None,
        };
        Ok(Self { account, vouched, since })
    }

    pub fn id(&self) -> Id {
        let name = &self.vouched.sign_in.name;
        self.id_of(&self.since.map_or_else(|| name.clone(), |since| format!("{name} {}", since.millis())))
    }

    /// What the first release calls it, and so does an adopter's function that is built on that release.
    pub fn first_id(&self) -> Option<Id> {
        self.vouched.sign_in.first_name.as_deref().map(|name| self.id_of(name))
    }

    /// What `state` needs to have been read.
    pub fn reads(&self) -> Vec<ItemId> {
        [self.id()].iter().chain(&self.first_id()).map(ItemId::provider_session).collect()
    }

    pub fn state(self, snapshot: &Snapshot) -> Result<State<'a>> {
        let marks = |id: &Id| snapshot.get_or_default::<Marks>(&ItemId::provider_session(id));
        // `iat` has whole seconds, so a token of the very second in which a session ended is still that session's.
        let is_after = |end: &Timestamp| self.vouched.issued_at > end.seconds();
        let is_signed_out = self.first_id().map(|id| marks(&id)).transpose()?.is_some_and(|marks| !marks.are_live());
        if is_signed_out || self.since.is_some_and(|since| !is_after(&since)) {
            return Ok(State::Ended);
        }
        let marks = marks(&self.id())?;
        if marks.are_live() {
            return Ok(State::Live(self));
        }
        // The end must be later than the last one, or the successor would get the id of a session that has ended.
        let end = marks.ended_at().map(|end| self.since.map_or(end, |since| end.max(since.plus(1))));
        let Some(end) = end.filter(|end| self.vouched.sign_in.may_begin_anew() && is_after(end)) else {
            return Ok(State::Ended);
        };
        let is_as_read = self.since.map_or(Condition::Absent("since"), |since| Condition::equals("since", since));
        let opening = Write::on(succession(self.vouched)).only_if(is_as_read).set("since", end);
        Ok(State::Succeeded(Self { since: Some(end), ..self }, opening))
    }

    /// The session that the token may use, if there is one.
    pub(super) async fn enter(self, context: &Context, snapshot: &Snapshot) -> Result<Option<Self>> {
        match self.state(snapshot)? {
            State::Live(session) => Ok(Some(session)),
            State::Ended => Ok(None),
            State::Succeeded(session, opening) => {
                context.services.store.commit(&Transaction::of([opening])).await?;
                Ok(Some(session))
            }
        }
    }

    /// Fails if it has been signed out already.
    pub(super) fn ending(&self, now: Timestamp) -> Vec<Write> {
        // The provider's clock may be ahead, and this very token must not count as a later one.
        let end = now.max(Timestamp::from_millis(0).plus(self.vouched.issued_at));
        let write = provider_ending(&self.id(), end).only_if(Condition::Absent("ended"));
        [write].into_iter().chain(self.first_id().map(|id| provider_ending(&id, end))).collect()
    }

    fn id_of(&self, name: &str) -> Id {
        Id::derived("ses", &Digest::of(&format!("{} {name}", self.account)))
    }
}

fn succession(vouched: &Vouched) -> ItemId {
    let name = format!("{} {}", vouched.identity.digest().as_str(), vouched.sign_in.name);
    ItemId::provider_session(&Id::derived("all", &Digest::of(&name)))
}
