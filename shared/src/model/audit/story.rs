//! The records that belong with one record: the tries and the proof that led to it, the others of its token, and all
//! of its request's. No index leads to them, so they are picked from the few lists and the stretch of time that they
//! must be in.

use super::event::Event;
use super::record::AuditRecord;
use crate::base::{DAY, MINUTE, Timestamp};
use crate::store::{Index, Listing};

/// A token's life, and then that of what it can begin.
const AROUND: i64 = 20 * MINUTE;
/// Longer than any request is open.
const REQUEST_LIFE: i64 = 8 * DAY;

pub(crate) struct Story(pub AuditRecord);

impl Story {
    pub(super) fn listing(&self) -> Listing {
        let (record, mut listing) = (&self.0, Listing::named("audit"));
        if let Some(actor) = record.actor_id.as_ref().filter(|_| self.request().is_none() || self.is_the_end()) {
            listing = listing.with(Index::Owner, AuditRecord::list_of(actor.as_str()));
        }
        let target = record.target_id.as_ref().map(|target| AuditRecord::list_of(target.as_str()));
        match (self.request(), target) {
            // A built-in action's request may have had no target, or a list of them.
            (Some(request), Some(target)) if record.target_type.as_deref() == Some("custom") => {
                listing.with(Index::Target, AuditRecord::list_of(request)).with(Index::Target, target)
            }
            (Some(request), _) => listing
                .with(Index::Target, AuditRecord::list_of(request))
                .with_shards_of(Index::Action, &AuditRecord::list_of(self.action())),
            (None, _) if record.actor_id.is_some() => listing,
            (None, _) => listing.with_shards_of(Index::Event, &AuditRecord::list_of(&record.event)),
        }
    }

    pub(super) fn span(&self) -> (Timestamp, Timestamp) {
        let time = self.0.time;
        match (self.request(), self.0.detail("requestedAt").and_then(Timestamp::parse)) {
            (None, _) if self.0.actor_id.is_none() => (time, time),
            (None, _) => (time.plus(-AROUND), time.plus(AROUND)),
            (Some(_), asked) => {
                let start = asked.unwrap_or(time.plus(-REQUEST_LIFE)).plus(-AROUND);
                (start, if self.is_the_end() { time } else { asked.unwrap_or(time).plus(REQUEST_LIFE) })
            }
        }
    }

    pub(super) fn holds(&self, other: &AuditRecord) -> bool {
        let target = other.target_id.as_ref().map(|target| target.as_str());
        other.id == self.0.id
            || other.token_id.is_some() && other.token_id == self.0.token_id
            || self.request().is_some_and(|id| other.detail("requestId") == Some(id) || target == Some(id))
            || self.led_up_to(other)
    }

    /// An earlier try of the same person at the same thing. Nothing ties a try that earned no token more closely.
    fn led_up_to(&self, other: &AuditRecord) -> bool {
        let steps = [Event::ReauthRequired, Event::ReauthRequested, Event::ReauthFailed, Event::ReauthTokenInvalid];
        // An asker proves it twice, and the later record names only the second token.
        let steps = steps.into_iter().chain(self.request().map(|_| Event::ReauthSuccess));
        let person = self.0.detail("askerId").or(self.0.actor_id.as_ref().map(|id| id.as_str()));
        steps.map(|step| step.name()).any(|step| step == other.event)
            && other.time <= self.0.time
            && other.actor_id.as_ref().map(|id| id.as_str()) == person
            && other.action.as_deref() == Some(self.action())
            && (other.target_id.is_none() || other.target_id == self.0.target_id)
    }

    fn request(&self) -> Option<&str> {
        self.0.detail("requestId")
    }

    /// For a vote, that of its request.
    fn action(&self) -> &str {
        self.0.detail("approved").or(self.0.detail("rejected")).or(self.0.action.as_deref()).unwrap_or_default()
    }

    /// It records the action that its request was for.
    fn is_the_end(&self) -> bool {
        self.0.event == Event::Action(self.action().to_owned()).name() || self.0.event == Event::RoleChanged.name()
    }
}
