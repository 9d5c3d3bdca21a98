//! Writes as values. Making one changes nothing; only this crate can commit them.

use std::collections::BTreeMap;

use aws_sdk_dynamodb::error::BuildError;
use aws_sdk_dynamodb::types::{self, AttributeValue, TransactWriteItem};
use serde::Serialize;

use super::condition::{Condition, Placeholders, ToValue};
use super::index::{Index, SHARDS};
use super::item::{Item, ItemId};
use crate::base::{Error, Result, Timestamp};

/// A change to one item, or only a condition on it.
#[derive(Clone)]
#[must_use = "a write does nothing until it is committed"]
pub struct Write {
    pub(super) id: ItemId,
    effect: Effect,
    conditions: Vec<Condition>,
    /// The id is new and unique to this transaction, so finding it taken proves that an earlier
    /// try was committed.
    pub(super) witness: bool,
}

#[derive(Clone)]
enum Effect {
    Put(Item),
    /// Without changes, a pure condition.
    Update(BTreeMap<&'static str, Change>),
    Delete,
}

#[derive(Clone)]
enum Change {
    Set(AttributeValue),
    Remove,
    Add(i64),
    Insert(String),
    Discard(Vec<String>),
}

impl Write {
    pub(crate) fn put(id: ItemId, record: &impl Serialize) -> Result<Self> {
        let mut item: Item = serde_dynamo::to_item(record).map_err(Error::internal)?;
        item.retain(|_, value| !value.is_null());
        item.extend(id.to_attributes());
        Ok(Self::new(id, Effect::Put(item)))
    }

    /// Puts a record under an id that was made for it a moment ago.
    pub(crate) fn put_fresh(id: ItemId, record: &impl Serialize) -> Result<Self> {
        Ok(Self { witness: true, ..Self::put(id, record)?.only_if(Condition::IS_NEW) })
    }

    pub(crate) fn on(id: ItemId) -> Self {
        Self::new(id, Effect::Update(BTreeMap::new()))
    }

    pub(crate) fn delete(id: ItemId) -> Self {
        Self::new(id, Effect::Delete)
    }

    fn new(id: ItemId, effect: Effect) -> Self {
        Self { id, effect, conditions: Vec::new(), witness: false }
    }

    pub(crate) fn only_if(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }

    pub(crate) fn set(self, name: &'static str, value: impl ToValue) -> Self {
        self.change(name, Change::Set(value.to_value()))
    }

    pub(crate) fn set_record(self, name: &'static str, record: &impl Serialize) -> Result<Self> {
        Ok(self.set(name, serde_dynamo::to_attribute_value::<_, AttributeValue>(record).map_err(Error::internal)?))
    }

    pub(crate) fn remove(self, name: &'static str) -> Self {
        self.change(name, Change::Remove)
    }

    pub(crate) fn add(self, name: &'static str, amount: i64) -> Self {
        self.change(name, Change::Add(amount))
    }

    pub(crate) fn insert(self, set: &'static str, member: &str) -> Self {
        self.change(set, Change::Insert(member.to_owned()))
    }

    pub(crate) fn discard(self, set: &'static str, members: Vec<String>) -> Self {
        self.change(set, Change::Discard(members))
    }

    /// Lets DynamoDB clear the item away. It does so late, so no rule may rely on it.
    pub(crate) fn cleared_after(self, time: Timestamp) -> Self {
        self.set("ttl", time.seconds())
    }

    pub(crate) fn listed_in(self, index: Index, list: String) -> Self {
        self.set(index.name(), list)
    }

    pub(crate) fn unlisted_from(self, index: Index) -> Self {
        self.remove(index.name())
    }

    pub(crate) fn listed_in_shard_of(self, index: Index, list: &str) -> Self {
        self.listed_in(index, format!("{list}#{}", fastrand::u8(..SHARDS)))
    }

    /// The item's place in every list that holds it. It must be unique.
    pub(crate) fn ordered_by(self, order: String) -> Self {
        self.set("order", order)
    }

    fn change(mut self, name: &'static str, change: Change) -> Self {
        match (&mut self.effect, change) {
            (Effect::Put(item), Change::Set(value)) => drop(item.insert(name.to_owned(), value)),
            (Effect::Update(changes), change) => match (changes.get_mut(name), change) {
                (Some(Change::Add(total)), Change::Add(amount)) => *total += amount,
                (_, change) => drop(changes.insert(name, change)),
            },
            // The whole item is replaced or removed, whatever else was asked of it.
            (Effect::Put(_) | Effect::Delete, _) => {}
        }
        self
    }

    /// DynamoDB lets an item appear once in a transaction, so two writes become one that holds the
    /// conditions of both.
    fn merge(mut self, other: Self) -> Self {
        self.conditions.extend(other.conditions);
        match other.effect {
            Effect::Update(changes) => {
                changes.into_iter().fold(self, |write, (name, change)| write.change(name, change))
            }
            effect @ (Effect::Put(_) | Effect::Delete) => Self { effect, ..self },
        }
    }

    pub(super) fn render(&self) -> Rendered {
        let mut placeholders = Placeholders::default();
        let clauses: Vec<_> = self.conditions.iter().map(|condition| condition.render(&mut placeholders)).collect();
        let update = match &self.effect {
            Effect::Update(changes) if !changes.is_empty() => Some(render_changes(changes, &mut placeholders)),
            _ => None,
        };
        Rendered { condition: (!clauses.is_empty()).then(|| clauses.join(" AND ")), update, placeholders }
    }

    /// It never asks for the item back, which would show a function the credentials that it may only write.
    pub(super) fn to_action(&self, table: &str) -> Result<TransactWriteItem, BuildError> {
        let Rendered { condition, update, placeholders } = self.render();
        macro_rules! finish {
            ($builder:expr) => {
                $builder
                    .table_name(table)
                    .set_condition_expression(condition)
                    .set_expression_attribute_names(placeholders.names)
                    .set_expression_attribute_values(placeholders.values)
                    .build()?
            };
        }
        let (action, key) = (TransactWriteItem::builder(), Some(self.id.to_attributes()));
        let action = match (&self.effect, update) {
            (Effect::Put(item), _) => action.put(finish!(types::Put::builder().set_item(Some(item.clone())))),
            (Effect::Delete, _) => action.delete(finish!(types::Delete::builder().set_key(key))),
            (Effect::Update(_), Some(update)) => {
                action.update(finish!(types::Update::builder().set_key(key).update_expression(update)))
            }
            (Effect::Update(_), None) => action.condition_check(finish!(types::ConditionCheck::builder().set_key(key))),
        };
        Ok(action.build())
    }
}

pub(super) struct Rendered {
    pub condition: Option<String>,
    pub update: Option<String>,
    pub placeholders: Placeholders,
}

fn render_changes(changes: &BTreeMap<&'static str, Change>, placeholders: &mut Placeholders) -> String {
    let mut sections: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (name, change) in changes {
        let name = placeholders.name(name);
        let (verb, clause) = match change {
            Change::Set(value) => ("SET", format!("{name} = {}", placeholders.value(value.clone()))),
            Change::Remove => ("REMOVE", name),
            Change::Add(amount) => ("ADD", format!("{name} {}", placeholders.value(amount.to_value()))),
            Change::Insert(member) => {
                ("ADD", format!("{name} {}", placeholders.value(AttributeValue::Ss(vec![member.clone()]))))
            }
            Change::Discard(members) => {
                ("DELETE", format!("{name} {}", placeholders.value(AttributeValue::Ss(members.clone()))))
            }
        };
        sections.entry(verb).or_default().push(clause);
    }
    sections.iter().map(|(verb, clauses)| format!("{verb} {}", clauses.join(", "))).collect::<Vec<_>>().join(" ")
}

/// Writes that happen together or not at all.
#[derive(Default)]
pub(crate) struct Transaction {
    pub(super) writes: Vec<Write>,
    /// An adopter's own, on their own tables.
    pub foreign: Vec<TransactWriteItem>,
}

impl Transaction {
    /// DynamoDB's limit.
    #[cfg(feature = "operator")]
    pub const MAX_WRITES: usize = 100;

    #[cfg(feature = "operator")]
    pub fn len(&self) -> usize {
        self.writes.len()
    }

    pub fn of(writes: impl IntoIterator<Item = Write>) -> Self {
        let mut transaction = Self::default();
        transaction.extend(writes);
        transaction
    }

    pub fn add(&mut self, write: Write) {
        match self.writes.iter_mut().find(|earlier| earlier.id == write.id) {
            Some(earlier) => *earlier = earlier.clone().merge(write),
            None => self.writes.push(write),
        }
    }

    pub fn extend(&mut self, writes: impl IntoIterator<Item = Write>) {
        writes.into_iter().for_each(|write| self.add(write));
    }
}
