//! Going through the whole table, which only the operator may do.

use aws_sdk_dynamodb::types::AttributeValue;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::condition::Condition;
use super::item::{Item, ItemId};
use super::kind::ItemKind;
use super::retry::Backoff;
use super::table::{Store, decode};
use super::write::Write;
use crate::base::{Error, Result};

/// An item of any kind, as it is stored.
#[derive(Clone)]
pub(crate) struct Stored {
    pub id: ItemId,
    item: Item,
}

pub(crate) struct Scan<'a> {
    store: &'a Store,
    resume_at: Option<Item>,
    is_over: bool,
}

impl Store {
    pub fn scan(&self) -> Scan<'_> {
        Scan { store: self, resume_at: None, is_over: false }
    }
}

impl Scan<'_> {
    /// Up to 1 MB of items, read consistently. `None` after the last.
    pub async fn next_page(&mut self) -> Result<Option<Vec<Stored>>> {
        let (Store { client, table }, mut backoff) = (self.store, Backoff::new());
        while !self.is_over {
            let request = client.scan().table_name(table).consistent_read(true);
            match request.set_exclusive_start_key(self.resume_at.clone()).send().await {
                Ok(answer) => {
                    self.resume_at = answer.last_evaluated_key.filter(|key| !key.is_empty());
                    self.is_over = self.resume_at.is_none();
                    let stored = |item| Some(Stored { id: ItemId::of(&item)?, item });
                    return Ok(Some(answer.items.into_iter().flatten().filter_map(stored).collect()));
                }
                Err(error) => backoff.after(error).await?,
            }
        }
        Ok(None)
    }
}

impl Stored {
    pub fn key(&self) -> &str {
        self.text("pk").unwrap_or_default()
    }

    /// `None` for a kind that this release does not know.
    pub fn kind(&self) -> Option<ItemKind> {
        ItemKind::ALL.iter().copied().find(|kind| self.key().split('#').next() == Some(kind.name()))
    }

    pub fn decode<T: DeserializeOwned>(&self) -> Result<T> {
        decode(self.item.clone())
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        Some(self.item.get(name)?.as_s().ok()?)
    }

    /// Every text in it, at any depth, and its key.
    pub fn texts(&self) -> Vec<&str> {
        let (mut values, mut texts) = (Vec::from_iter(self.item.values()), Vec::new());
        while let Some(value) = values.pop() {
            match value {
                AttributeValue::S(text) => texts.push(text.as_str()),
                AttributeValue::Ss(set) => texts.extend(set.iter().map(String::as_str)),
                AttributeValue::L(list) => values.extend(list),
                AttributeValue::M(map) => values.extend(map.values()),
                _ => {}
            }
        }
        texts
    }

    /// Edits an attribute that holds no set, if the item has it. Null removes it.
    pub fn edit(&mut self, name: &str, edit: impl FnOnce(&mut Value) -> Result<()>) -> Result<()> {
        let Some(stored) = self.item.get(name) else { return Ok(()) };
        let mut value: Value = serde_dynamo::from_attribute_value(stored.clone()).map_err(Error::internal)?;
        edit(&mut value)?;
        match value {
            Value::Null => self.item.remove(name),
            value => {
                self.item.insert(name.to_owned(), serde_dynamo::to_attribute_value(value).map_err(Error::internal)?)
            }
        };
        Ok(())
    }

    /// Whether any of these attributes is otherwise in `edited`.
    pub fn differs_from(&self, edited: &Self, names: &[&str]) -> bool {
        names.iter().any(|&name| self.item.get(name) != edited.item.get(name))
    }

    /// The write that stores the edits of these attributes, unless one has changed since. `None` if there are none.
    pub fn change_to(&self, edited: &Self, names: &[&'static str]) -> Option<Write> {
        let changed = names.iter().filter(|name| self.differs_from(edited, &[name]));
        let write = changed.fold(Write::on(self.id.clone()), |write, &name| {
            let was = self.item.get(name).map_or(Condition::Absent(name), |old| Condition::equals(name, old.clone()));
            match edited.item.get(name) {
                Some(value) => write.only_if(was).set(name, value.clone()),
                None => write.only_if(was).remove(name),
            }
        });
        self.differs_from(edited, names).then_some(write)
    }
}
