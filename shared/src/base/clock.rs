//! Time. It is read once, when a request arrives, and passed in from there.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;
use time::macros::format_description;

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// Milliseconds since the Unix epoch. Stored as a number and displayed as RFC 3339 UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Timestamp(i64);

impl Timestamp {
    pub fn from_millis(millis: i64) -> Self {
        Self(millis)
    }

    pub fn parse(text: &str) -> Option<Self> {
        let time = OffsetDateTime::parse(text, &Rfc3339).ok()?;
        i64::try_from(time.unix_timestamp_nanos() / 1_000_000).ok().map(Self)
    }

    /// The first and the last millisecond that a text stands for. It may be a date, which is taken as UTC, or a time
    /// that is given to the minute, the second or a fraction of one.
    pub fn span_of(text: &str) -> Option<RangeInclusive<Self>> {
        let end_of_time =
            text.get(10..).and_then(|time| time.rfind(['Z', 'z', '+', '-'])).map_or(text.len(), |at| at + 10);
        let (moment, zone) = text.split_at(end_of_time);
        let (rest, millis) = match moment.len() {
            10 if zone.is_empty() => ("T00:00:00Z", 1000 * DAY),
            16 => (":00", 1000 * MINUTE),
            19 => ("", 1000),
            21 => ("", 100),
            22 => ("", 10),
            _ => ("", 1),
        };
        let first = Self::parse(&format!("{moment}{rest}{zone}"))?;
        Some(first..=Self(first.0 + millis - 1))
    }

    pub fn millis(self) -> i64 {
        self.0
    }

    pub fn seconds(self) -> i64 {
        self.0.div_euclid(1000)
    }

    pub fn plus(self, seconds: i64) -> Self {
        Self(self.0.saturating_add(seconds.saturating_mul(1000)))
    }

    /// Rounded up and at least one, so that a caller who waits this long has waited enough.
    pub fn seconds_until(self, later: Self) -> u64 {
        u64::try_from(later.0 - self.0).unwrap_or(0).div_ceil(1000).max(1)
    }

    /// Fixed-width text that sorts as the time does.
    pub fn sortable(self) -> String {
        format!("{:015}", self.0.max(0))
    }
}

impl std::fmt::Display for Timestamp {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let format = format_description!("[year]-[month]-[day]T[hour]:[minute]:[second].[subsecond digits:3]Z");
        let text = OffsetDateTime::from_unix_timestamp_nanos(i128::from(self.0) * 1_000_000)
            .ok()
            .and_then(|time| time.format(format).ok());
        formatter.write_str(text.as_deref().unwrap_or("9999-12-31T23:59:59.999Z"))
    }
}

/// The system's clock, or one that the local server and the tests can move. Clones move together.
#[derive(Clone, Default)]
pub struct Clock {
    stopped_at: Option<Timestamp>,
    offset_seconds: Arc<AtomicI64>,
}

impl Clock {
    /// A clock that moves only when told to.
    pub fn stopped(at: Timestamp) -> Self {
        Self { stopped_at: Some(at), ..Self::default() }
    }

    pub fn now(&self) -> Timestamp {
        let base = self.stopped_at.unwrap_or_else(|| {
            let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            Timestamp(i64::try_from(elapsed.as_millis()).unwrap_or(i64::MAX))
        });
        base.plus(self.offset_seconds.load(Ordering::SeqCst))
    }

    pub fn advance(&self, seconds: i64) {
        self.offset_seconds.fetch_add(seconds, Ordering::SeqCst);
    }
}
