//! Which records a reader asks for.

use super::record::{AuditRecord, LIST, list_of};
use crate::base::input::{ForeignId, Id};
use crate::base::{Error, Result, Timestamp, tidy};
use crate::store::{Index, Listing};

/// Every part that is given must match. `from` and `to` are inclusive.
#[derive(Default)]
pub struct AuditFilter {
    pub event: Option<String>,
    pub action: Option<Id>,
    pub actor: Option<Id>,
    pub target: Option<ForeignId>,
    pub from: Option<Timestamp>,
    pub to: Option<Timestamp>,
}

impl AuditFilter {
    /// Reads `event`, `action`, `actor`, `target`, `from` and `to`. A date alone means that whole day, in UTC.
    pub fn parse<'a>(field: impl Fn(&str) -> Option<&'a str>) -> Result<Self> {
        let id = |name| field(name).map(|text| Id::from_field(name, text)).transpose();
        let time = |name, time_of_day: &str| {
            // An unescaped "+" in a query string arrives as a space.
            let parse = |text: &str| {
                Timestamp::parse(text)
                    .or_else(|| Timestamp::parse(&text.replace(' ', "+")))
                    .or_else(|| Timestamp::parse(&format!("{text}T{time_of_day}Z")))
            };
            let malformed =
                || Error::invalid(name, "must be a date such as 2026-12-21, or a time such as 2026-12-21T09:30:00Z");
            field(name).map(|text| parse(text).ok_or_else(malformed)).transpose()
        };
        if field("event").is_some_and(|event| event.len() > 200) {
            return Err(Error::invalid("event", "must be at most 200 bytes long"));
        }
        // Event names are upper case if they begin so, and otherwise lower case.
        let event = field("event").map(|event| match event.to_uppercase() {
            upper if upper.starts_with("REAUTH_") => upper,
            _ => event.to_lowercase(),
        });
        Ok(Self {
            event,
            action: id("action")?,
            actor: id("actor")?,
            target: field("target").map(|text| ForeignId::from_field("target", tidy(text))).transpose()?,
            from: time("from", "00:00:00")?,
            to: time("to", "23:59:59.999")?,
        })
    }

    /// Newest first, from the index that is likely to hold the fewest other records.
    pub(crate) fn listing(&self) -> Listing {
        let listing = match self {
            Self { target: Some(target), .. } => Listing::single("audit", Index::Target, list_of(target.as_str())),
            Self { actor: Some(actor), .. } => Listing::single("audit", Index::Owner, list_of(actor.as_str())),
            Self { action: Some(action), .. } => Listing::sharded("audit", Index::Action, &list_of(action.as_str())),
            Self { event: Some(event), .. } => Listing::sharded("audit", Index::Event, &list_of(event)),
            _ => Listing::sharded("audit", Index::Kind, LIST),
        };
        listing
            .newest_first()
            .between(self.from.map(Timestamp::sortable), self.to.map(|to| format!("{}~", to.sortable())))
    }

    pub(crate) fn matches(&self, record: &AuditRecord) -> bool {
        self.event.as_ref().is_none_or(|event| *event == record.event)
            && self.action.as_ref().is_none_or(|action| Some(action.as_str()) == record.action.as_deref())
            && (self.actor.is_none() || self.actor == record.actor_id)
            && (self.target.is_none() || self.target == record.target_id)
    }
}
