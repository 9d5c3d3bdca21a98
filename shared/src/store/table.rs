//! Reading items, and updating one outside a transaction.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use aws_sdk_dynamodb::operation::update_item::UpdateItemError;
use aws_sdk_dynamodb::types::{KeysAndAttributes, ReturnValue, ReturnValuesOnConditionCheckFailure};
use serde::de::DeserializeOwned;

use super::item::{Item, ItemId};
use super::retry::Backoff;
use super::write::Write;
use crate::base::{Error, Result};

const MAX_KEYS: usize = 100;

pub(crate) struct Store {
    pub(super) client: aws_sdk_dynamodb::Client,
    pub(super) table: String,
}

impl Store {
    pub fn new(client: aws_sdk_dynamodb::Client, table: String) -> Self {
        Self { client, table }
    }

    /// Reads consistently, with one round trip for every 100 items. The items may straddle another
    /// request's transaction, so what a write relies on goes into its conditions too.
    pub async fn read(&self, ids: impl IntoIterator<Item = ItemId>) -> Result<Snapshot> {
        let ids: BTreeSet<ItemId> = ids.into_iter().collect();
        let mut pending: Vec<Item> = ids.iter().map(ItemId::to_attributes).collect();
        let mut snapshot = Snapshot(ids.into_iter().map(|id| (id, None)).collect());
        let mut backoff = Backoff::new();
        while !pending.is_empty() {
            let count = pending.len().min(MAX_KEYS);
            let wanted = KeysAndAttributes::builder().set_keys(Some(pending[..count].to_vec())).consistent_read(true);
            let request =
                self.client.batch_get_item().request_items(&self.table, wanted.build().map_err(Error::internal)?);
            // Boxed, because the SDK's future is nested so deep that a caller's would pass the compiler's limit.
            match Box::pin(request.send()).await {
                Ok(answer) => {
                    let items = answer.responses.into_iter().flat_map(HashMap::into_values).flatten();
                    snapshot.0.extend(items.filter_map(|item| Some((ItemId::of(&item)?, Some(Arc::new(item))))));
                    let left = answer.unprocessed_keys.into_iter().flat_map(HashMap::into_values);
                    let left: Vec<_> = left.flat_map(|left| left.keys).collect();
                    let is_throttled = !left.is_empty();
                    pending.splice(..count, left);
                    if is_throttled && !backoff.wait().await {
                        return Err(Error::unavailable("DynamoDB kept leaving keys unprocessed"));
                    }
                }
                Err(error) => backoff.after(error).await?,
            }
        }
        Ok(snapshot)
    }

    /// Adds what `snapshot` lacks of these, and leaves the rest as it was read. With nothing to add it makes no call.
    pub async fn complete(&self, snapshot: &mut Snapshot, ids: impl IntoIterator<Item = ItemId>) -> Result<()> {
        let unread: Vec<_> = ids.into_iter().filter(|id| !snapshot.covers(id)).collect();
        snapshot.0.extend(self.read(unread).await?.0);
        Ok(())
    }

    pub async fn get<T: DeserializeOwned>(&self, id: ItemId) -> Result<Option<T>> {
        self.read([id.clone()]).await?.get(&id)
    }

    /// One update outside a transaction. A lost reply repeats it, so it must be safe to apply twice.
    pub async fn update<T: DeserializeOwned>(&self, write: Write) -> Result<Updated<T>> {
        let mut backoff = Backoff::new();
        loop {
            let rendered = write.render();
            let request = (self.client.update_item().table_name(&self.table).set_key(Some(write.id.to_attributes())))
                .set_update_expression(rendered.update)
                .set_condition_expression(rendered.condition)
                .set_expression_attribute_names(rendered.placeholders.names)
                .set_expression_attribute_values(rendered.placeholders.values)
                .return_values(ReturnValue::AllNew)
                .return_values_on_condition_check_failure(ReturnValuesOnConditionCheckFailure::AllOld);
            match request.send().await {
                Ok(answer) => return decode(answer.attributes.unwrap_or_default()).map(Updated::Applied),
                Err(error) => match error.as_service_error() {
                    Some(UpdateItemError::ConditionalCheckFailedException(failed)) => {
                        return failed.item.clone().map(decode).transpose().map(Updated::Refused);
                    }
                    _ => backoff.after(error).await?,
                },
            }
        }
    }
}

pub(crate) enum Updated<T> {
    /// With the item as it is now.
    Applied(T),
    /// The condition failed on this item.
    Refused(Option<T>),
}

/// The outcome of one read.
#[derive(Clone, Default)]
pub struct Snapshot(HashMap<ItemId, Option<Arc<Item>>>);

impl Snapshot {
    /// Asking for an item that was not read is an error, so that it cannot pass for a missing item.
    pub fn get<T: DeserializeOwned>(&self, id: &ItemId) -> Result<Option<T>> {
        match self.0.get(id) {
            Some(item) => item.as_deref().cloned().map(decode).transpose(),
            None => Err(Error::internal("an item was used without being read")),
        }
    }

    /// Whether the item was read, even if it proved not to exist.
    pub(crate) fn covers(&self, id: &ItemId) -> bool {
        self.0.contains_key(id)
    }

    pub fn get_or_default<T: DeserializeOwned + Default>(&self, id: &ItemId) -> Result<T> {
        Ok(self.get(id)?.unwrap_or_default())
    }
}

pub(super) fn decode<T: DeserializeOwned>(item: Item) -> Result<T> {
    // The decoder's own message can quote the item.
    serde_dynamo::from_item(item)
        .map_err(|_| Error::internal(format!("a stored item is not a valid {}", std::any::type_name::<T>())))
}
