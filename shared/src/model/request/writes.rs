//! The writes that move a request from one status to the next. Each holds only from the status that was read.

use serde_json::json;

use super::record::{ApprovalRequest, Confirmation, RequestStatus};
use crate::base::input::Id;
use crate::base::{DAY, MINUTE, Result, Timestamp};
use crate::model::settings::Settings;
use crate::model::ticket::Cause;
use crate::store::{Condition, Index, ItemId, Limit, Listing, Write};

/// The requests that are stored as open.
const OPEN: &str = "REQUESTS";
const KEPT_FOR: i64 = 7 * DAY;

impl ApprovalRequest {
    /// How long a person has to approve their own request.
    pub const LIFE: i64 = 10 * MINUTE;

    /// Of one person's open requests.
    pub fn limit(account: &Id) -> Limit {
        Limit { counter: ItemId::open_requests(account), max: 10, window: Self::LIFE }
    }

    /// Oldest first.
    pub fn open_ones() -> Listing {
        Listing::sharded("requests", Index::Kind, OPEN)
    }

    /// `earlier` is the closed request about the same matter, if there is one.
    pub fn creation(&self, earlier: Option<&Self>) -> Result<Vec<Write>> {
        let stored = |item, request: &Self| -> Result<Write> {
            Ok(Write::put(item, request)?.cleared_after(request.created_at.plus(KEPT_FOR)))
        };
        let write = stored(self.matter.item_id(), self)?
            .only_if(earlier.map_or(Condition::IS_NEW, |earlier| Condition::equals("id", &earlier.id)))
            .listed_in_shard_of(Index::Kind, OPEN)
            .ordered_by(format!("{} {}", self.created_at.sortable(), self.id));
        let moved = earlier.map(|earlier| stored(ItemId::request(earlier.id.as_str()), earlier));
        [Ok(write)].into_iter().chain(moved).collect()
    }

    /// Holds only while its status is as it was read, and its time has not run out.
    pub fn stands(&self, now: Timestamp) -> Write {
        self.unchanged().only_if(Condition::above("expiresAt", now))
    }

    pub fn returning_to(&self, url: &str, now: Timestamp) -> Write {
        self.stands(now).set("returnUrl", url)
    }

    /// The asker then has the action's token life in which to spend it.
    pub fn approve(&mut self, confirmation: Confirmation, settings: &Settings) -> Result<Write> {
        let write = self.stands(confirmation.at).only_if(Condition::equals("status", "pending"));
        self.expires_at = confirmation.at.plus(settings.token_life(Some(&self.action)));
        (self.status, self.confirmation) = (RequestStatus::Approved, Some(confirmation));
        let write = write.set_record("status", &self.status)?.set_record("confirmation", &self.confirmation)?;
        Ok(write.set("expiresAt", self.expires_at))
    }

    /// This condition alone lets an approval be spent once.
    pub fn spending(&self, now: Timestamp) -> Result<Vec<Write>> {
        let approved = self.stands(now).only_if(Condition::equals("status", "approved"));
        Ok([approved].into_iter().chain(self.clone().close(RequestStatus::Used, None)?).collect())
    }

    pub fn close(&mut self, status: RequestStatus, cause: Option<Cause>) -> Result<[Write; 2]> {
        let mut write = self.unchanged().set_record("status", &status)?.unlisted_from(Index::Kind);
        if let Some(cause) = cause {
            write = write.set_record("cause", &cause)?;
        }
        (self.status, self.cause) = (status, cause);
        Ok([write, Self::limit(&self.ticket.account_id).withdraw(&self.attempt)])
    }

    fn unchanged(&self) -> Write {
        let write = Write::on(self.matter.item_id()).only_if(Condition::equals("id", &self.id));
        write.only_if(Condition::equals("status", json!(self.status).as_str().unwrap_or_default()))
    }
}
