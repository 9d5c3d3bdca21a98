//! A page of a list, which no answer lets grow past 1 MB, and the cursors that lead from one to the next.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::base::{Error, Result, json, tidy};

/// Lambda answers with at most 6 MB, and its envelope can double a body.
pub(super) const MAX_PAGE_BYTES: usize = 1_000_000;
pub(super) const MAX_ORDER_BYTES: usize = 1024;
/// Room for the longest cursor, and the names around it.
const FRAME_BYTES: usize = 2 * MAX_ORDER_BYTES;

pub struct Paging {
    pub limit: usize,
    pub cursor: Option<String>,
}

impl Paging {
    pub fn parse(limit: Option<&str>, cursor: Option<&str>) -> Result<Self> {
        let limit = match limit.map(str::parse) {
            None => 50,
            Some(Ok(limit @ 1..=100)) => limit,
            Some(_) => return Err(Error::invalid("limit", "must be a whole number from 1 to 100")),
        };
        Ok(Self { limit, cursor: cursor.map(str::to_owned) })
    }

    /// Whether it has a cursor of that list.
    pub(crate) fn is_in(&self, list: &str) -> bool {
        self.cursor.as_ref().is_some_and(|cursor| read_cursor(list, cursor).is_ok())
    }
}

pub struct Page<T> {
    /// Each item, with the cursor that goes on after it.
    pub(super) rows: Vec<(T, String)>,
    pub next_cursor: Option<String>,
}

impl<T> Page<T> {
    /// What follows `cursor` of a short list that is read whole. `place` names each item.
    pub(crate) fn of(list: &str, items: Vec<T>, place: impl Fn(&T) -> String, cursor: Option<&str>) -> Result<Self> {
        let after = cursor.map(|cursor| read_cursor(list, cursor)).transpose()?;
        let start = items.iter().position(|item| Some(place(item)) == after).map_or(0, |last| last + 1);
        let row = |item: T| {
            let cursor = write_cursor(list, &place(&item));
            (item, cursor)
        };
        Ok(Self { rows: items.into_iter().skip(start).map(row).collect(), next_cursor: None })
    }

    pub fn items(&self) -> impl ExactSizeIterator<Item = &T> + Clone {
        self.rows.iter().map(|(item, _)| item)
    }

    pub(crate) fn items_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.rows.iter_mut().map(|(item, _)| item)
    }

    /// Where to go on from once the list has grown. `None` for an empty last page.
    pub(crate) fn end(&self) -> Option<String> {
        self.next_cursor.clone().or_else(|| self.rows.last().map(|(_, cursor)| cursor.clone()))
    }

    /// For the last page of one list and the first of the next.
    pub(crate) fn followed_by(mut self, next: Self) -> Self {
        self.rows.extend(next.rows);
        Self { next_cursor: next.next_cursor, ..self }
    }

    /// With a cursor even at the end of its list, because another follows.
    pub(crate) fn unfinished(self) -> Self {
        Self { next_cursor: self.end(), ..self }
    }

    pub fn map<U>(self, mut show: impl FnMut(T) -> U) -> Page<U> {
        let rows = self.rows.into_iter().map(|(item, cursor)| (show(item), cursor)).collect();
        Page { rows, next_cursor: self.next_cursor }
    }

    /// As `map`, without the items for which `show` gives `None`.
    pub(crate) fn sift<U>(self, mut show: impl FnMut(T) -> Result<Option<U>>) -> Result<Page<U>> {
        let mut rows = Vec::new();
        for (item, cursor) in self.rows {
            rows.extend(show(item)?.map(|shown| (shown, cursor)));
        }
        Ok(Page { rows, next_cursor: self.next_cursor })
    }
}

/// The only way from a page to an answer, so every list ends early where it would be too large. The first item always
/// fits, because DynamoDB holds none over 400 KB.
impl Serialize for Page<Value> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut bytes = FRAME_BYTES;
        let fits = |item: &&Value| {
            bytes += json::text(item).len() + 1;
            bytes <= MAX_PAGE_BYTES
        };
        let count = self.items().take_while(fits).count().max(1);
        let next_cursor =
            if count < self.rows.len() { Some(&self.rows[count - 1].1) } else { self.next_cursor.as_ref() };
        json!({"items": Vec::from_iter(self.items().take(count)), "nextCursor": next_cursor}).serialize(serializer)
    }
}

pub(super) fn write_cursor(list: &str, order: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(format!("{list}|{order}|"))
}

/// The closing bar exposes a cursor that was cut short.
pub(super) fn read_cursor(list: &str, cursor: &str) -> Result<String> {
    let text = BASE64_URL_SAFE_NO_PAD.decode(tidy(cursor)).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    let order = text.as_deref().and_then(|text| text.strip_prefix(list)?.strip_prefix('|')?.strip_suffix('|'));
    (order.filter(|order| (1..=MAX_ORDER_BYTES).contains(&order.len())).map(str::to_owned))
        .ok_or_else(|| Error::invalid("cursor", "is not a `nextCursor` of this list; leave it out to start again"))
}

#[cfg(any(test, fuzzing))]
mod fuzz;
#[cfg(test)]
mod properties;
