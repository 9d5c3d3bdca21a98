//! Counters of attempts. An attempt takes its place before its secret is checked, so parallel
//! attempts gain nothing. A counter is a set of attempts and not a number, so a write that is
//! repeated after a lost reply counts once.

use std::collections::BTreeSet;

use aws_sdk_dynamodb::types::AttributeValue;
use serde::{Deserialize, Serialize};

use super::condition::{Condition, ToValue};
use super::item::ItemId;
use super::table::{Store, Updated};
use super::write::Write;
use crate::base::{DAY, Error, Result, Timestamp};

const AT_PASSWORD: &str = " password";

/// `<time> <random>`, so that attempts sort by age. A guess at a password says so after that.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Attempt(String);

impl Attempt {
    pub fn new(now: Timestamp) -> Self {
        Self(format!("{} {:016x}", now.sortable(), fastrand::u64(..)))
    }

    pub fn at_password(&self) -> Self {
        Self(format!("{}{AT_PASSWORD}", self.0))
    }

    pub fn is_at_password(&self) -> bool {
        self.0.ends_with(AT_PASSWORD)
    }

    pub fn time(&self) -> Timestamp {
        // One that cannot be read never ages out.
        Timestamp::from_millis(self.0.split(' ').next().and_then(|time| time.parse().ok()).unwrap_or(i64::MAX))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Tally {
    /// Every attempt that has not been given back, including those still being checked.
    pub attempts: BTreeSet<Attempt>,
    /// Those of them that proved wrong.
    pub failures: BTreeSet<Attempt>,
    pub blocked_until: Option<Timestamp>,
    version: u64,
}

/// At most `max` attempts in any `window` seconds.
pub(crate) struct Limit {
    pub counter: ItemId,
    pub max: usize,
    pub window: i64,
}

pub(crate) enum Reservation {
    Granted,
    Refused(Tally),
}

impl Limit {
    /// `seen` is this counter as the request read it.
    pub async fn reserve(&self, store: &Store, seen: Tally, attempt: &Attempt) -> Result<Reservation> {
        let now = attempt.time();
        if seen.blocked_until.is_some_and(|until| until > now) {
            return Ok(Reservation::Refused(seen));
        }
        if seen.attempts.len() >= self.max && !seen.attempts.contains(attempt) {
            let aged: Vec<_> =
                seen.attempts.iter().filter(|old| !self.is_live(old, now)).map(|old| old.0.clone()).collect();
            if aged.is_empty() {
                return Ok(Reservation::Refused(seen));
            }
            store.update::<Tally>(self.discard(aged, now)).await?;
        }
        let has_room = Condition::Any(vec![
            Condition::Absent("attempts"),
            Condition::SizeBelow("attempts", self.max),
            Condition::Contains("attempts", attempt.as_str().to_value()),
        ]);
        let write =
            self.write(now).insert("attempts", attempt.as_str()).only_if(has_room).only_if(Self::not_blocked(now));
        Ok(match store.update(write).await? {
            Updated::Applied(_) => Reservation::Granted,
            Updated::Refused(tally) => Reservation::Refused(tally.unwrap_or_default()),
        })
    }

    /// Counts the attempt inside a transaction, for something that happens only if that commits.
    /// `None` if there is no room.
    pub fn admit(&self, seen: &Tally, attempt: &Attempt) -> Option<Write> {
        self.admit_at(seen, attempt, attempt.time())
    }

    /// An attempt that stops counting at `end`, which is at most one window away.
    pub fn attempt_until(&self, end: Timestamp) -> Attempt {
        Attempt::new(end.plus(-self.window))
    }

    /// As `admit`, for an attempt that is dated earlier than `now`.
    pub fn admit_at(&self, seen: &Tally, attempt: &Attempt, now: Timestamp) -> Option<Write> {
        let live = seen.attempts.iter().filter(|old| self.is_live(old, now));
        let attempts: Vec<_> = live.chain([attempt]).map(|attempt| attempt.0.clone()).collect();
        (attempts.len() <= self.max).then(|| {
            let write = self.write(now).only_if(Condition::version(seen.version)).add("version", 1);
            write.set("attempts", AttributeValue::Ss(attempts))
        })
    }

    /// Undoes `reserve`, in the request that made the attempt.
    pub fn give_back(&self, attempt: &Attempt) -> Write {
        self.discard(vec![attempt.0.clone()], attempt.time())
    }

    /// Undoes `admit`. The counter's expiry is set from `now`, because it may hold newer attempts than this one.
    pub fn withdraw(&self, attempt: &Attempt, now: Timestamp) -> Write {
        self.discard(vec![attempt.0.clone()], now).add("version", 1)
    }

    /// Forgets the attempts that no longer matter, and lifts a block that they helped to start: while one lasts,
    /// the counter holds just the attempts that filled it. `None` if there are none.
    pub fn forgive(&self, seen: &Tally, now: Timestamp, is_moot: impl Fn(&Attempt) -> bool) -> Option<Write> {
        let moot: Vec<_> =
            seen.attempts.iter().filter(|attempt| is_moot(attempt)).map(|attempt| attempt.0.clone()).collect();
        let write = (!moot.is_empty()).then(|| self.discard(moot, now))?;
        Some(match seen.blocked_until {
            Some(until) => write.remove("blockedUntil").only_if(Condition::equals("blockedUntil", until)),
            None => write,
        })
    }

    /// Marks the attempt as wrong, and returns the failures that now count.
    pub async fn fail(&self, store: &Store, attempt: &Attempt) -> Result<usize> {
        let write =
            self.write(attempt.time()).insert("attempts", attempt.as_str()).insert("failures", attempt.as_str());
        match store.update(write).await? {
            Updated::Applied(tally) => Ok(self.live_failures(&tally, attempt.time())),
            Updated::Refused(_) => Err(Error::internal("an unconditional update was refused")),
        }
    }

    fn live_failures(&self, tally: &Tally, now: Timestamp) -> usize {
        tally.failures.iter().filter(|failure| self.is_live(failure, now)).count()
    }

    /// When there will be room again, if there is none now. A limit that was lowered may have to wait for several
    /// attempts to age out.
    pub fn full_until(&self, tally: &Tally, now: Timestamp) -> Option<Timestamp> {
        let live: Vec<_> = tally.attempts.iter().filter(|attempt| self.is_live(attempt, now)).collect();
        let last_in_the_way = live.len().checked_sub(self.max).and_then(|excess| live.get(excess));
        last_in_the_way
            .map(|attempt| attempt.time().plus(self.window))
            .max(tally.blocked_until.filter(|&until| until > now))
    }

    /// Seconds until a refused attempt is worth repeating.
    pub fn retry_after(&self, tally: &Tally, now: Timestamp) -> u64 {
        now.seconds_until(self.full_until(tally, now).unwrap_or(now))
    }

    /// Whether the counter is full only because attempts are being checked at this moment.
    pub fn is_burst(&self, tally: &Tally, now: Timestamp) -> bool {
        const LONGEST_CHECK: i64 = 30;
        let mut decided = tally.clone();
        decided
            .attempts
            .retain(|attempt| tally.failures.contains(attempt) || attempt.time().plus(LONGEST_CHECK) <= now);
        decided.attempts.len() < tally.attempts.len() && self.full_until(&decided, now).is_none()
    }

    /// Refuses everything for one window. Of several requests that try this, one succeeds.
    pub fn block(&self, now: Timestamp) -> Write {
        self.write(now).set("blockedUntil", now.plus(self.window)).only_if(Self::not_blocked(now))
    }

    fn discard(&self, attempts: Vec<String>, now: Timestamp) -> Write {
        self.write(now).discard("attempts", attempts.clone()).discard("failures", attempts)
    }

    fn write(&self, now: Timestamp) -> Write {
        Write::on(self.counter.clone()).cleared_after(now.plus(self.window + DAY))
    }

    fn is_live(&self, attempt: &Attempt, now: Timestamp) -> bool {
        attempt.time().plus(self.window) > now
    }

    fn not_blocked(now: Timestamp) -> Condition {
        Condition::absent_or("blockedUntil", Condition::at_most("blockedUntil", now))
    }
}
