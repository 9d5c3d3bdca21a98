//! A round from both sides: what the callers asked and were told, and what the table holds.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use countersign::internal::base::Timestamp;

use super::model::{Intent, Model, text};
use crate::prelude::*;

pub struct History {
    /// By their number, which each sends as its `User-Agent`, so that its audit records name it.
    pub operations: BTreeMap<usize, Operation>,
    pub table: BTreeMap<String, Value>,
    /// The audit records of changes and of issued tokens, in the order of their commits.
    pub effects: Vec<Effect>,
    /// The model before each effect, and after the last.
    pub states: Vec<Model>,
}

pub struct Effect {
    pub operation: usize,
    pub record: Value,
}

#[derive(Debug)]
pub struct Operation {
    pub number: usize,
    pub caller: Session,
    pub ask: Ask,
    pub sent: Moment,
    pub answered: Moment,
    /// The error's code, or `done`.
    pub outcome: String,
    pub body: Value,
    /// After a wrong guess, how many guesses the table held, and when that had been read.
    pub counted: Option<(usize, Moment)>,
}

#[derive(Clone, Debug)]
pub enum Ask {
    SignIn,
    Verify { is_right: bool },
    Act(Intent, Proof),
    ListUsers,
    ListAgencies,
}

#[derive(Clone, Debug)]
pub enum Proof {
    Nothing,
    MadeUp,
    Token(Token),
}

/// What the caller knows of a token. None of it is read from the table.
#[derive(Clone, Debug)]
pub struct Token {
    pub secret: String,
    /// The operation that got it.
    pub operation: usize,
    pub holder: Session,
    /// The parts of an intent that it was asked for.
    pub parts: Value,
    pub is_real_proof: bool,
}

#[derive(Clone, PartialEq)]
pub struct Session {
    pub account: String,
    pub access_token: String,
}

/// `step` orders moments that the stopped clock cannot tell apart.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub step: usize,
    pub time: Timestamp,
}

impl History {
    pub async fn read(world: &World, start: Model, operations: BTreeMap<usize, Operation>) -> Self {
        let table = world.dump().await;
        let effect = |key: &String| {
            let record = table.get(key).filter(|record| is_effect(text(record, "event")))?;
            // Setting the world up leaves records without a number.
            Some(Effect { operation: text(record, "userAgent").parse().ok()?, record: record.clone() })
        };
        let effects: Vec<_> = inserted_keys(world).await.iter().filter_map(effect).collect();
        let mut states = vec![start];
        for Effect { operation, record } in &effects {
            let mut next = states[states.len() - 1].clone();
            if let Ask::Act(intent, _) = &operations[operation].ask {
                next.apply(&Intent { target: text(record, "targetId").to_owned(), ..intent.clone() });
            }
            states.push(next);
        }
        Self { operations, table, effects, states }
    }

    /// Where an operation stands among the effects, if it had one.
    pub fn place(&self, operation: usize) -> Option<usize> {
        self.effects.iter().position(|effect| effect.operation == operation)
    }

    /// The states that the table can have been in while an operation was under way.
    pub fn during(&self, operation: &Operation) -> RangeInclusive<usize> {
        let others = || self.effects.iter().map(|effect| &self.operations[&effect.operation]);
        let earlier = others().rposition(|other| other.is_done() && other.answered.step < operation.sent.step);
        let later = others().position(|other| other.sent.step > operation.answered.step);
        earlier.map_or(0, |place| place + 1)..=later.unwrap_or(self.effects.len())
    }

    pub fn outcomes(&self) -> impl Iterator<Item = String> {
        self.operations.values().map(|operation| {
            let kind = match &operation.ask {
                Ask::SignIn => return "sign-in".to_owned(),
                Ask::Verify { .. } => "verify",
                Ask::Act(intent, _) if intent.action == "create_agency" => "new agency",
                Ask::Act(..) => "action",
                Ask::ListUsers | Ask::ListAgencies => "list",
            };
            match (operation.outcome.as_str(), self.place(operation.number)) {
                ("outcome_unknown", Some(_)) => format!("{kind}: outcome_unknown, and done"),
                ("outcome_unknown", None) => format!("{kind}: outcome_unknown, and not done"),
                (outcome, _) => format!("{kind}: {outcome}"),
            }
        })
    }
}

impl Operation {
    pub fn is_done(&self) -> bool {
        self.outcome == "done"
    }
}

impl std::fmt::Display for History {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.operations.values().try_for_each(|Operation { number, caller, ask, sent, answered, outcome, .. }| {
            let (steps, place) = (sent.step..answered.step, self.place(*number));
            writeln!(
                formatter,
                "{number}: steps {steps:?} at {}, {caller:?} {ask:?}: {outcome}, effect {place:?}",
                sent.time
            )
        })
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.account, &self.access_token[self.access_token.len().saturating_sub(6)..])
    }
}

fn is_effect(event: &str) -> bool {
    event.starts_with("action.") || matches!(event, "auth.role.changed" | "agency.created" | "REAUTH_SUCCESS")
}

/// dynoxide's stream has one shard, so unlike DynamoDB's it orders all commits.
async fn inserted_keys(world: &World) -> Vec<String> {
    let call = async |operation, request| world.database.call(operation, request).await.unwrap();
    let stream = call("ListStreams", json!({})).await["Streams"][0]["StreamArn"].take();
    let shard = call("DescribeStream", json!({"StreamArn": stream})).await["StreamDescription"]["Shards"][0].take();
    let start = json!({"StreamArn": stream, "ShardId": shard["ShardId"], "ShardIteratorType": "TRIM_HORIZON"});
    let (mut keys, mut iterator) = (Vec::new(), call("GetShardIterator", start).await["ShardIterator"].take());
    loop {
        let mut page = call("GetRecords", json!({"ShardIterator": iterator})).await;
        let Some(records) = page["Records"].as_array().filter(|records| !records.is_empty()) else { return keys };
        let inserts = records.iter().filter(|record| record["eventName"] == "INSERT");
        keys.extend(inserts.map(|record| text(&record["dynamodb"]["Keys"], "pk").to_owned()));
        iterator = page["NextShardIterator"].take();
    }
}
