//! The indexes that lists are read from.

/// How many partitions share a list, so that no list's writes meet in one.
pub(super) const SHARDS: u8 = 8;

#[derive(Clone, Copy)]
pub(crate) enum Index {
    Kind,
    Owner,
    Target,
    Event,
    Action,
}

impl Index {
    /// The index's name, which is also its partition key's. All sort by `order`.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Kind => "byKind",
            Self::Owner => "byOwner",
            Self::Target => "byTarget",
            Self::Event => "byEvent",
            Self::Action => "byAction",
        }
    }
}
