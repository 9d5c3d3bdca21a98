//! Which records a reader asks for.

use std::collections::BTreeSet;

use super::event::Event;
use super::record::{AuditRecord, LIST};
use super::story::Story;
use crate::base::input::{ForeignId, Id};
use crate::base::{Error, Result, Timestamp, tidy};
use crate::store::{Index, Listing};

/// Each costs a query of every shard.
const MAX_EVENTS: usize = 8;

/// Every part that is given must match, and of a part's several values any one. `from` and `to` are inclusive.
#[derive(Default)]
pub struct AuditFilter {
    pub events: BTreeSet<String>,
    /// Events to leave out.
    pub without: BTreeSet<String>,
    pub action: Option<Id>,
    pub actors: Vec<Id>,
    pub targets: Vec<ForeignId>,
    /// As actor or as target.
    pub people: Vec<Id>,
    /// The record whose story is wanted.
    pub related: Option<Id>,
    pub from: Option<Timestamp>,
    pub to: Option<Timestamp>,
}

impl AuditFilter {
    /// Reads the parameters of `GET /api/admin/audit`. A bound covers the whole day, minute or second that it names.
    pub fn parse<'a>(field: impl Fn(&str) -> Option<&'a str>) -> Result<Self> {
        let id = |name| field(name).map(|text| Id::from_field(name, text)).transpose();
        let time = |name| {
            // An unescaped "+" in a query string arrives as a space.
            let parse = |text: &str| {
                let with_plus = text.rsplit_once(' ').map(|(time, offset)| format!("{time}+{offset}"));
                Timestamp::span_of(text).or_else(|| Timestamp::span_of(&with_plus?))
            };
            let malformed =
                || Error::invalid(name, "must be a date such as 2026-12-21, or a time such as 2026-12-21T09:30:00Z");
            field(name).map(|text| parse(text).ok_or_else(malformed)).transpose()
        };
        let target = field("target").map(|text| ForeignId::from_field("target", tidy(text))).transpose()?;
        Ok(Self {
            events: events("event", field("event"))?,
            without: events("without", field("without"))?,
            action: id("action")?,
            actors: Vec::from_iter(id("actor")?),
            targets: Vec::from_iter(target),
            people: Vec::from_iter(id("person")?),
            related: id("related")?,
            from: time("from")?.map(|span| *span.start()),
            to: time("to")?.map(|span| *span.end()),
        })
    }

    /// The records of the deletion of an account.
    pub(crate) fn deletions() -> Self {
        let actions = ["delete_user", "delete_account"].map(|name| Event::Action(name.to_owned()));
        let events = actions.into_iter().chain([Event::AppUserDeleted, Event::OperatorDeleteUser]);
        Self { events: events.map(|event| event.name()).collect(), ..Self::default() }
    }

    /// Oldest first, from the lists that are likely to hold the fewest other records. `story` is that of `related`.
    pub(crate) fn listing(&self, story: Option<&Story>) -> Listing {
        let of = |listing: Listing, index, id: &str| listing.with(index, AuditRecord::list_of(id));
        let none = Listing::named("audit");
        let listing = if let Some(story) = story {
            story.listing()
        } else if !self.targets.is_empty() {
            self.targets.iter().fold(none, |listing, id| of(listing, Index::Target, id.as_str()))
        } else if !self.actors.is_empty() {
            self.actors.iter().fold(none, |listing, id| of(listing, Index::Owner, id.as_str()))
        } else if !self.people.is_empty() {
            let people = self.people.iter().map(Id::as_str);
            people.fold(none, |listing, id| of(of(listing, Index::Owner, id), Index::Target, id))
        } else if let Some(action) = &self.action {
            none.with_shards_of(Index::Action, &AuditRecord::list_of(action.as_str()))
        } else if !self.events.is_empty() {
            self.events
                .iter()
                .fold(none, |listing, event| listing.with_shards_of(Index::Event, &AuditRecord::list_of(event)))
        } else {
            none.with_shards_of(Index::Kind, LIST)
        };
        let (start, end) = story.map(Story::span).unzip();
        let to = [self.to, end].into_iter().flatten().min();
        listing.between(self.from.max(start).map(Timestamp::sortable), to.map(|to| format!("{}~", to.sortable())))
    }

    pub(crate) fn matches(&self, record: &AuditRecord, story: Option<&Story>, now: Timestamp) -> bool {
        let is_actor = |id: &Id| record.actor_id.as_ref() == Some(id);
        let is_target = |id: &str| record.target_id.as_ref().is_some_and(|target| target.as_str() == id);
        (self.events.is_empty() || self.events.contains(&record.event))
            && !self.without.contains(&record.event)
            && self.action.as_ref().is_none_or(|action| Some(action.as_str()) == record.action.as_deref())
            && (self.actors.is_empty() || self.actors.iter().any(is_actor))
            && (self.targets.is_empty() || self.targets.iter().any(|id| is_target(id.as_str())))
            && (self.people.is_empty() || self.people.iter().any(|id| is_actor(id) || is_target(id.as_str())))
            && story.is_none_or(|story| story.holds(record))
            && !record.has_expired(now)
    }
}

/// Our own names are found in any letter case. A custom action's has the case that its owner gave it.
fn events(field: &str, given: Option<&str>) -> Result<BTreeSet<String>> {
    let names = Vec::from_iter(given.into_iter().flat_map(|given| given.split(',')).map(tidy));
    if names.len() > MAX_EVENTS || names.iter().any(|name| !(1..=200).contains(&name.len())) {
        let problem = format!("must be 1 to {MAX_EVENTS} names of at most 200 bytes, separated by commas");
        return Err(Error::invalid(field, problem));
    }
    let spellings = |name: &str| {
        let ours = Event::NAMES.iter().find(|ours| ours.eq_ignore_ascii_case(name));
        let action = name.split_once('.').filter(|(start, _)| start.eq_ignore_ascii_case("action"));
        let as_given = action.map(|(_, action)| Event::Action(action.to_owned()).name());
        as_given.into_iter().chain([ours.map_or_else(|| name.to_lowercase(), |&ours| ours.to_owned())])
    };
    Ok(names.into_iter().flat_map(spellings).collect())
}
