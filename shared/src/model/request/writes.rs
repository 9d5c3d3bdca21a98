//! The writes that move a request from one status to the next. Each holds only from the status that was read.

use super::panel::{Side, Vote};
use super::record::{ApprovalRequest, Confirmation, RequestStatus};
use crate::base::input::Id;
use crate::base::{DAY, Error, HOUR, Result, Timestamp};
use crate::model::settings::{Rule, Settings};
use crate::model::ticket::Cause;
use crate::store::{Condition, Index, ItemId, Limit, Listing, Write};

/// The requests that are stored as open.
const OPEN: &str = "REQUESTS";
const RULED: &str = "REQUESTS#ruled";
const KEPT_FOR: i64 = 7 * DAY;
/// How long an asker has once the votes are in.
const TIME_TO_FINISH: i64 = HOUR;

impl ApprovalRequest {
    /// Of the open requests of an application's user that need no votes.
    pub fn limit(account: &Id) -> Limit {
        Limit { counter: ItemId::open_requests(account), max: 10, window: Self::LIFE }
    }

    /// Of one asker's open requests that need votes.
    pub fn ruled_limit(asker: &Id) -> Limit {
        let longest = Self::LIFE + i64::from(Rule::MAX_HOURS) * HOUR;
        Limit { counter: ItemId::ruled_requests(asker), max: 20, window: longest }
    }

    /// Of those that have not been approved, so that asking and withdrawing cannot flood the approvers with mail.
    pub fn mail_limit(asker: &Id) -> Limit {
        Limit { counter: ItemId::mailed_requests(asker), max: 40, window: HOUR }
    }

    /// Oldest first.
    pub fn open_ones() -> Listing {
        Listing::sharded("requests", Index::Kind, OPEN)
    }

    /// Those that need votes, newest first.
    pub fn ruled_ones(only_open: bool) -> Listing {
        Listing::single("requests", if only_open { Index::Target } else { Index::Owner }, RULED.to_owned())
            .newest_first()
    }

    /// When it will have ended at the latest.
    pub fn last_moment(&self) -> Timestamp {
        self.created_at.plus(Self::LIFE + self.panel.as_ref().map_or(0, |panel| panel.seconds() + TIME_TO_FINISH))
    }

    /// `earlier` is the closed request about the same matter, if there is one.
    pub fn creation(&self, earlier: Option<&Self>) -> Result<Vec<Write>> {
        let write = (self.stored_in(self.matter.item_id())?)
            .only_if(earlier.map_or(Condition::IS_NEW, |earlier| Condition::equals("id", &earlier.id)))
            .listed_in_shard_of(Index::Kind, OPEN);
        let write = if self.panel.is_some() { write.listed_in(Index::Target, RULED.to_owned()) } else { write };
        let moved = earlier.map(|earlier| earlier.stored_in(ItemId::request(earlier.id.as_str()))).transpose()?;
        Ok([write].into_iter().chain(moved).chain(self.summons(self.created_at)?).collect())
    }

    /// Holds only while its status is as it was read, and its time has not run out.
    pub fn stands(&self, now: Timestamp) -> Write {
        self.unchanged().only_if(Condition::above("expiresAt", now))
    }

    pub fn returning_to(&self, url: &str, now: Timestamp) -> Write {
        self.stands(now).set("returnUrl", url)
    }

    /// An application's user approves their own. Then the approvers' time begins, or without a rule, the action's
    /// token life in which to spend it.
    pub fn confirm(&mut self, confirmation: Confirmation, settings: &Settings) -> Result<Vec<Write>> {
        let now = confirmation.at;
        let write = self.while_pending(now).only_if(Condition::Absent("confirmation"));
        self.confirmation = Some(confirmation);
        (self.status, self.expires_at) = match &self.panel {
            Some(panel) => (RequestStatus::Pending, now.plus(panel.seconds())),
            None => (RequestStatus::Approved, now.plus(settings.token_life(Some(&self.action)))),
        };
        let write = write.set_record("status", &self.status)?.set_record("confirmation", &self.confirmation)?;
        Ok([write.set("expiresAt", self.expires_at)].into_iter().chain(self.summons(now)?).collect())
    }

    /// Of several votes that were judged on one read, one is counted, and the others are judged again.
    pub fn vote(&mut self, vote: Vote) -> Result<Vec<Write>> {
        let (now, side) = (vote.at, vote.side);
        let write = if side == Side::For { self.while_pending(now) } else { self.stands(now) };
        let write = write.only_if(Condition::fewer_than("votes", self.votes.len() + 1));
        self.votes.retain(|earlier| earlier.by.id != vote.by.id);
        self.votes.push(vote);
        let write = write.set_record("votes", &self.votes)?;
        if side == Side::Against {
            return Ok([vec![write], self.close(RequestStatus::Rejected, None, now)?].concat());
        }
        let panel = self.sitting().ok_or_else(|| Error::internal("a vote on a request without approvers"))?;
        if panel.first_unmet(&self.voters()).is_some() {
            return Ok(vec![write]);
        }
        (self.status, self.expires_at) = (RequestStatus::Approved, now.plus(TIME_TO_FINISH));
        let write = write.set_record("status", &self.status)?.set("expiresAt", self.expires_at);
        // This mail was wanted.
        let uncounted = Self::mail_limit(&self.requester.id()).withdraw(&self.attempt, now);
        Ok([vec![write, uncounted], self.outcome(now)?].concat())
    }

    /// These conditions alone let an approval be spent once, and only while it is not void.
    pub fn spending(&self, settings: &Settings, now: Timestamp) -> Result<Vec<Write>> {
        let approved = self.stands(now).only_if(Condition::equals("status", "approved"));
        Ok([vec![approved], self.footing(settings), self.clone().close(RequestStatus::Used, None, now)?].concat())
    }

    pub fn close(&mut self, status: RequestStatus, cause: Option<Cause>, now: Timestamp) -> Result<Vec<Write>> {
        let mut write =
            self.unchanged().set_record("status", &status)?.unlisted_from(Index::Kind).unlisted_from(Index::Target);
        if let Some(cause) = cause {
            write = write.set_record("cause", &cause)?;
        }
        if status == RequestStatus::Expired {
            // Its user's approval may have given it more time since it was read.
            write = write.only_if(Condition::equals("expiresAt", self.expires_at));
        }
        (self.status, self.cause) = (status, cause);
        let uncounted = match &self.panel {
            Some(panel) => Self::ruled_limit(&self.requester.id()).withdraw(&panel.place, now),
            None => Self::limit(&self.requester.id()).withdraw(&self.attempt, now),
        };
        Ok([vec![write, uncounted], self.outcome(now)?].concat())
    }

    fn stored_in(&self, item: ItemId) -> Result<Write> {
        let write = Write::put(item, self)?.cleared_after(self.last_moment().plus(KEPT_FOR));
        let write = write.ordered_by(format!("{} {}", self.created_at.sortable(), self.id));
        Ok(if self.panel.is_some() { write.listed_in(Index::Owner, RULED.to_owned()) } else { write })
    }

    fn while_pending(&self, now: Timestamp) -> Write {
        self.stands(now).only_if(Condition::equals("status", "pending"))
    }

    fn unchanged(&self) -> Write {
        let write = Write::on(self.matter.item_id()).only_if(Condition::equals("id", &self.id));
        write.only_if(Condition::equals("status", self.status.name()))
    }
}
