//! The bearer token of the approval page: for one person, and for one request or only for their factors.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::account::{Account, Status};
use super::app_session::AppSession;
use super::key::Key;
use crate::base::input::Id;
use crate::base::{DAY, Digest, MINUTE, Result, Secret, Timestamp};
use crate::store::{Attempt, Condition, ItemId, Snapshot, Write};

const MAX_FAILURES: usize = 3;
const LINK_LIFE: i64 = 10 * MINUTE;

/// What never changes of a ticket. A request keeps a copy, from which it can set conditions on a ticket unread.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Stub {
    digest: Digest,
    pub account_id: Id,
    /// The key that asked for it. An approver's has none.
    key_id: Option<Id>,
    pub app_session: Option<AppSession>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Ticket {
    /// Takes the place of a session's id in tokens, pending items and the audit trail.
    pub id: Id,
    pub stub: Stub,
    pub purpose: Purpose,
    /// The account's. A change that the ticket itself makes raises both.
    security_epoch: u64,
    #[serde(default, skip_serializing)]
    reauth_failures: BTreeSet<Attempt>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(crate) enum Purpose {
    /// It lasts as long as that request is open.
    Request(Id),
    /// An approver's, likewise.
    Vote(Id),
    Factors {
        expires_at: Timestamp,
        return_url: Option<String>,
    },
}

/// Why a ticket or a request has been cut short. Its serialised form is the `cause` in the audit record.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cause {
    KeyRevoked,
    AccountChanged,
    TooManyFailures,
    /// By the asker.
    Withdrawn,
    /// By the person.
    ChangedMind,
    RuleChanged,
    /// Someone who had voted for it.
    VoterChanged,
    /// What it would replace, or its target, is no longer what was shown.
    TargetChanged,
}

impl Purpose {
    pub fn factors(return_url: Option<String>, now: Timestamp) -> Self {
        Self::Factors { expires_at: now.plus(LINK_LIFE), return_url }
    }
}

impl Ticket {
    pub const PREFIX: &'static str = "csticket_";

    /// In the fragment, the ticket reaches no server's log and no Referer header.
    pub fn url(origin: &str, page: &str, text: &Secret) -> String {
        format!("{origin}/approve/{page}#{}", text.expose())
    }

    /// With its text, which the ticket's own item does not hold.
    pub fn draw(
        account: &Account,
        key: Option<&Key>,
        session: Option<AppSession>,
        purpose: Purpose,
    ) -> Result<(Secret, Self)> {
        let text = Secret::new(format!("{}{}", Self::PREFIX, Secret::random()?.expose()));
        let stub = Stub {
            digest: text.digest(),
            account_id: account.id.clone(),
            key_id: key.map(|key| key.id.clone()),
            app_session: session,
        };
        let (id, security_epoch) = (Id::random("tkt"), account.security_epoch);
        Ok((text, Self { id, stub, purpose, security_epoch, reauth_failures: BTreeSet::new() }))
    }

    /// `end` is when it has no more use at the latest.
    pub fn creation(&self, end: Timestamp) -> Result<Write> {
        Ok(Write::put_fresh(self.stub.item_id(), self)?.cleared_after(end.plus(DAY)))
    }

    /// For the transaction in which the ticket changes its owner's factors.
    pub fn surviving(&self) -> Write {
        Write::on(self.stub.item_id()).set("securityEpoch", self.security_epoch + 1)
    }

    pub fn count_failure(&self, attempt: &Attempt) -> Write {
        Write::on(self.stub.item_id()).only_if(Condition::EXISTS).insert("reauthFailures", attempt.as_str())
    }
}

impl Stub {
    /// What `why_ended` needs to have been read.
    pub fn reads(&self) -> Vec<ItemId> {
        let items =
            [self.item_id(), ItemId::account(&self.account_id)].into_iter().chain(self.key_id.iter().map(ItemId::key));
        items.chain(self.app_session.as_ref().map(AppSession::item_id)).collect()
    }

    /// Whatever has ended the ticket, other than time and its request.
    pub fn why_ended(&self, snapshot: &Snapshot) -> Result<Option<Cause>> {
        let (ticket, account) = self.as_read(snapshot)?;
        let is_theirs = |(ticket, account): (&Ticket, &Account)| {
            account.status == Status::Active && ticket.security_epoch == account.security_epoch
        };
        let has_failed = ticket.as_ref().is_some_and(|ticket| ticket.reauth_failures.len() >= MAX_FAILURES)
            || self.app_session.as_ref().map_or(Ok(false), |session| session.has_ended(snapshot))?;
        let key = self.key_id.as_ref().map(|id| snapshot.get::<Key>(&ItemId::key(id))).transpose()?;
        let causes = [
            (key.is_some_and(|key| key.is_none()), Cause::KeyRevoked),
            (has_failed, Cause::TooManyFailures),
            (!ticket.as_ref().zip(account.as_ref()).is_some_and(is_theirs), Cause::AccountChanged),
        ];
        Ok(causes.into_iter().find_map(|(applies, cause)| applies.then_some(cause)))
    }

    /// Holds only while `why_ended` would find nothing, and `account` is as it was read.
    pub fn stands(&self, account: &Account) -> Vec<Write> {
        let ticket =
            self.at_epoch(account.security_epoch).only_if(Condition::fewer_than("reauthFailures", MAX_FAILURES));
        let session = self.app_session.as_ref().map(AppSession::stands);
        [ticket, account.unchanged()].into_iter().chain(self.key_id.iter().map(Key::stands)).chain(session).collect()
    }

    /// Holds only if ticket and account were read at one moment. A read that straddles the ticket's own change of
    /// factors makes it look as if someone else had made that.
    pub fn was_read_whole(&self, snapshot: &Snapshot) -> Result<Vec<Write>> {
        let (ticket, account) = self.as_read(snapshot)?;
        let ticket = ticket.map(|ticket| self.at_epoch(ticket.security_epoch));
        Ok(ticket.into_iter().chain(account.map(|account| account.unchanged())).collect())
    }

    fn as_read(&self, snapshot: &Snapshot) -> Result<(Option<Ticket>, Option<Account>)> {
        Ok((snapshot.get(&self.item_id())?, snapshot.get(&ItemId::account(&self.account_id))?))
    }

    fn at_epoch(&self, epoch: u64) -> Write {
        Write::on(self.item_id()).only_if(Condition::equals("securityEpoch", epoch))
    }

    fn item_id(&self) -> ItemId {
        ItemId::ticket(&self.digest)
    }
}
