//! Paging through a list that is spread over several partitions of an index. Indexes lag, so lists
//! only show things: no security decision is made on one.

use std::collections::VecDeque;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use futures_util::future::try_join_all;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::condition::ToValue;
use super::index::{Index, SHARDS};
use super::item::Item;
use super::retry::Backoff;
use super::table::{Store, decode};
use crate::base::{Error, Result, tidy};

/// A filter that matches little ends the page early, with a cursor, after this many items.
const MAX_EXAMINED: usize = 500;
const MAX_ORDER_BYTES: usize = 1024;

pub(crate) struct Listing {
    /// Keeps one list's cursor from being used on another.
    name: &'static str,
    index: Index,
    partitions: Vec<String>,
    newest_first: bool,
    lowest: String,
    highest: String,
}

impl Listing {
    pub fn single(name: &'static str, index: Index, list: String) -> Self {
        Self {
            name,
            index,
            partitions: vec![list],
            newest_first: false,
            lowest: "\0".to_owned(),
            highest: after_all(""),
        }
    }

    pub fn sharded(name: &'static str, index: Index, list: &str) -> Self {
        Self {
            partitions: (0..SHARDS).map(|shard| format!("{list}#{shard}")).collect(),
            ..Self::single(name, index, String::new())
        }
    }

    pub fn newest_first(self) -> Self {
        Self { newest_first: true, ..self }
    }

    pub fn starting_with(self, start: String) -> Self {
        self.between(Some(start.clone()).filter(|start| !start.is_empty()), Some(after_all(&start)))
    }

    pub fn between(self, lowest: Option<String>, highest: Option<String>) -> Self {
        Self { lowest: lowest.unwrap_or(self.lowest), highest: highest.unwrap_or(self.highest), ..self }
    }
}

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
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Page<T> {
    pub items: Vec<T>,
    pub next_cursor: Option<String>,
}

impl<T> Page<T> {
    pub fn map<U>(self, show: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(show).collect(), next_cursor: self.next_cursor }
    }
}

struct Partition {
    name: String,
    fetched: VecDeque<Item>,
    resume_at: Option<Item>,
    exhausted: bool,
}

impl Store {
    /// Merges the partitions in order, fetching from each only a little more than its share.
    pub async fn page<T: DeserializeOwned>(
        &self,
        mut listing: Listing,
        paging: &Paging,
        keep: impl Fn(&T) -> bool,
    ) -> Result<Page<T>> {
        let after = paging.cursor.as_deref().map(|cursor| read_cursor(listing.name, cursor)).transpose()?;
        match after.clone() {
            Some(after) if listing.newest_first => listing.highest = after.min(listing.highest),
            Some(after) => listing.lowest = after.max(listing.lowest),
            None => {}
        }
        let exhausted = listing.lowest > listing.highest;
        let partition =
            |name: &String| Partition { name: name.clone(), fetched: VecDeque::new(), resume_at: None, exhausted };
        let mut partitions: Vec<_> = listing.partitions.iter().map(partition).collect();
        let share = paging.limit / partitions.len() + 3;
        let (mut items, mut examined, mut last) = (Vec::new(), 0, String::new());
        loop {
            // Only a filter makes a page outgrow its share, and then larger steps save round trips.
            let step = if examined > paging.limit { share.max(25) } else { share };
            try_join_all(partitions.iter_mut().map(|partition| self.refill(&listing, partition, step))).await?;
            let heads = partitions.iter_mut().filter(|partition| !partition.fetched.is_empty());
            let compare =
                |left: &&mut Partition, right: &&mut Partition| order(&left.fetched[0]).cmp(order(&right.fetched[0]));
            let next = if listing.newest_first { heads.max_by(compare) } else { heads.min_by(compare) };
            let Some(item) = next.and_then(|partition| partition.fetched.pop_front()) else {
                return Ok(Page { items, next_cursor: None });
            };
            if items.len() == paging.limit || examined == MAX_EXAMINED {
                return Ok(Page { items, next_cursor: Some(write_cursor(listing.name, &last)) });
            }
            if after.as_deref() != Some(order(&item)) {
                (last, examined) = (order(&item).to_owned(), examined + 1);
                items.extend(Some(decode(item)?).filter(&keep));
            }
        }
    }

    async fn refill(&self, listing: &Listing, partition: &mut Partition, step: usize) -> Result<()> {
        let mut backoff = Backoff::new();
        // A page can be empty and still have a successor.
        while partition.fetched.is_empty() && !partition.exhausted {
            let request = (self.client.query().table_name(&self.table).index_name(listing.index.name()))
                .key_condition_expression("#list = :list AND #order BETWEEN :lowest AND :highest")
                .expression_attribute_names("#list", listing.index.name())
                .expression_attribute_names("#order", "order")
                .expression_attribute_values(":list", partition.name.as_str().to_value())
                .expression_attribute_values(":lowest", listing.lowest.as_str().to_value())
                .expression_attribute_values(":highest", listing.highest.as_str().to_value())
                .scan_index_forward(!listing.newest_first)
                .set_exclusive_start_key(partition.resume_at.clone())
                .set_limit(i32::try_from(step).ok());
            match request.send().await {
                Ok(answer) => {
                    partition.fetched.extend(answer.items.unwrap_or_default());
                    partition.resume_at = answer.last_evaluated_key.filter(|key| !key.is_empty());
                    partition.exhausted = partition.resume_at.is_none();
                }
                Err(error) => backoff.after(error).await?,
            }
        }
        Ok(())
    }
}

/// Sorts after every place that begins with `start`, even one that goes on with the last of all characters.
fn after_all(start: &str) -> String {
    let room = MAX_ORDER_BYTES.saturating_sub(start.len()) / char::MAX.len_utf8();
    start.chars().chain(std::iter::repeat_n(char::MAX, room)).collect()
}

fn order(item: &Item) -> &str {
    item.get("order").and_then(|value| value.as_s().ok()).map_or("", String::as_str)
}

fn write_cursor(list: &str, order: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(format!("{list}|{order}|"))
}

/// The closing bar exposes a cursor that was cut short.
fn read_cursor(list: &str, cursor: &str) -> Result<String> {
    let text = BASE64_URL_SAFE_NO_PAD.decode(tidy(cursor)).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    let order = text.as_deref().and_then(|text| text.strip_prefix(list)?.strip_prefix('|')?.strip_suffix('|'));
    (order.filter(|order| (1..=MAX_ORDER_BYTES).contains(&order.len())).map(str::to_owned))
        .ok_or_else(|| Error::invalid("cursor", "is not a `nextCursor` of this list; leave it out to start again"))
}

#[cfg(test)]
mod properties;
