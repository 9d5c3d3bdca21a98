//! Paging through a list that is spread over several partitions of an index. Indexes lag, so lists
//! only show things: no security decision is made on one.

use std::collections::VecDeque;

use futures_util::future::try_join_all;
use serde::de::DeserializeOwned;

use super::condition::ToValue;
use super::index::{Index, SHARDS};
use super::item::Item;
use super::page::{MAX_ORDER_BYTES, MAX_PAGE_BYTES, Page, Paging, read_cursor, write_cursor};
use super::retry::Backoff;
use super::table::{Store, decode};
use crate::base::Result;

/// A filter that matches little ends the page early, with a cursor, after this many items.
const MAX_EXAMINED: usize = 500;

pub(crate) struct Listing {
    /// Keeps one list's cursor from being used on another.
    name: &'static str,
    partitions: Vec<(Index, String)>,
    newest_first: bool,
    lowest: String,
    highest: String,
}

impl Listing {
    /// It holds nothing yet.
    pub fn named(name: &'static str) -> Self {
        Self { name, partitions: Vec::new(), newest_first: false, lowest: "\0".to_owned(), highest: after_all("") }
    }

    pub fn single(name: &'static str, index: Index, list: String) -> Self {
        Self::named(name).with(index, list)
    }

    pub fn sharded(name: &'static str, index: Index, list: &str) -> Self {
        Self::named(name).with_shards_of(index, list)
    }

    /// Merges in another list that is in the same order.
    pub fn with(mut self, index: Index, list: String) -> Self {
        self.partitions.push((index, list));
        self
    }

    pub fn with_shards_of(self, index: Index, list: &str) -> Self {
        (0..SHARDS).fold(self, |listing, shard| listing.with(index, format!("{list}#{shard}")))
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

struct Partition {
    index: Index,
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
        let mut last = paging.cursor.as_deref().map(|cursor| read_cursor(listing.name, cursor)).transpose()?;
        match last.clone() {
            Some(after) if listing.newest_first => listing.highest = after.min(listing.highest),
            Some(after) => listing.lowest = after.max(listing.lowest),
            None => {}
        }
        let exhausted = listing.lowest > listing.highest;
        let partition = |(index, name)| Partition { index, name, fetched: VecDeque::new(), resume_at: None, exhausted };
        let mut partitions: Vec<_> = listing.partitions.drain(..).map(partition).collect();
        let share = paging.limit / partitions.len().max(1) + 3;
        let (mut rows, mut examined, mut size) = (Vec::new(), 0, 0);
        loop {
            // Only a filter makes a page outgrow its share, and then larger steps save round trips.
            let step = if examined > paging.limit { share.max(25) } else { share };
            try_join_all(partitions.iter_mut().map(|partition| self.refill(&listing, partition, step))).await?;
            let heads = partitions.iter_mut().filter(|partition| !partition.fetched.is_empty());
            let compare =
                |left: &&mut Partition, right: &&mut Partition| order(&left.fetched[0]).cmp(order(&right.fetched[0]));
            let next = if listing.newest_first { heads.max_by(compare) } else { heads.min_by(compare) };
            let Some(item) = next.and_then(|partition| partition.fetched.pop_front()) else {
                return Ok(Page { rows, next_cursor: None });
            };
            // The item that the cursor stopped at, or one that two of the partitions hold.
            if last.as_deref() == Some(order(&item)) {
                continue;
            }
            if rows.len() == paging.limit || examined == MAX_EXAMINED || size > MAX_PAGE_BYTES {
                return Ok(Page { rows, next_cursor: last.map(|last| write_cursor(listing.name, &last)) });
            }
            let (place, weight) = (last.insert(order(&item).to_owned()), bytes(&item));
            examined += 1;
            if let Some(kept) = Some(decode(item)?).filter(&keep) {
                rows.push((kept, write_cursor(listing.name, place)));
                size += weight;
            }
        }
    }

    async fn refill(&self, listing: &Listing, partition: &mut Partition, step: usize) -> Result<()> {
        let mut backoff = Backoff::new();
        // A page can be empty and still have a successor.
        while partition.fetched.is_empty() && !partition.exhausted {
            let request = (self.client.query().table_name(&self.table).index_name(partition.index.name()))
                .key_condition_expression("#list = :list AND #order BETWEEN :lowest AND :highest")
                .expression_attribute_names("#list", partition.index.name())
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

/// About what an answer would take for it, as users' text is stored in strings.
fn bytes(item: &Item) -> usize {
    item.values().filter_map(|value| value.as_s().ok()).map(String::len).sum()
}
