//! How long records are kept.

use serde::{Deserialize, Serialize};

use crate::base::{DAY, Timestamp};
use crate::store::Write;

/// In days. 0 is for ever.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Retention(pub u32);

impl Retention {
    pub const MAX_DAYS: u32 = 36_500;

    /// When what was recorded at `time` expires.
    pub(crate) fn end(self, time: Timestamp) -> Option<Timestamp> {
        (self.0 > 0).then(|| time.plus(i64::from(self.0) * DAY))
    }

    pub(crate) fn applied_to(self, write: Write, time: Timestamp) -> Write {
        match self.end(time) {
            Some(end) => write.cleared_after(end),
            None => write.remove("ttl"),
        }
    }
}
