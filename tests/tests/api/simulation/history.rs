//! A round from both sides: what the callers asked and were told, and what the table holds.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use countersign::internal::base::Timestamp;

use super::model::{Model, plain, text};
use super::operation::{Ask, Operation};
use crate::prelude::*;

pub struct History {
    /// By their number, which each sends as its `User-Agent`, so that its audit records name it.
    pub operations: BTreeMap<usize, Operation>,
    pub table: BTreeMap<String, Value>,
    /// The audit records of what was done, in the order of their commits.
    pub effects: Vec<Effect>,
    /// The model before each effect, and after the last.
    pub states: Vec<Model>,
}

pub struct Effect {
    /// `None` for the end of a request that nobody asked for.
    pub operation: Option<usize>,
    /// It is what its operation asked for, and no by-product.
    pub is_asked_for: bool,
    /// As it was first written, since an erasure changes it.
    pub record: Value,
}

impl Effect {
    pub fn is(&self, event: &str) -> bool {
        self.record["event"] == event
    }

    /// A guarded action was done, or an agency made.
    pub fn is_a_deed(&self) -> bool {
        text(&self.record, "event").starts_with("action.") || self.is("auth.role.changed") || self.is("agency.created")
    }

    pub fn target(&self) -> &str {
        text(&self.record, "targetId")
    }

    pub fn detail(&self, name: &str) -> &str {
        text(&self.record["details"], name)
    }

    pub fn time(&self) -> Timestamp {
        Timestamp::from_millis(self.record["time"].as_i64().unwrap())
    }

    /// `None` for the record of a refusal, or of a step on the way.
    fn of(mut record: Value, operations: &BTreeMap<usize, Operation>) -> Option<Self> {
        record["details"] = serde_json::from_str(text(&record, "details")).unwrap();
        let operation = text(&record, "userAgent").parse().ok();
        let is_withdrawal = operation.is_some_and(|number| matches!(operations[&number].ask, Ask::Withdraw));
        let mut effect = Self { operation, is_asked_for: true, record };
        effect.is_asked_for = match text(&effect.record, "event") {
            "request.cancelled" | "request.rejected" => is_withdrawal,
            "request.expired" | "auth.session.revoked" | "app_user.created" => false,
            "REAUTH_SUCCESS" | "request.created" | "request.voted_against" | "auth.login.success" | "auth.logout" => {
                true
            }
            "auth.factor.added" | "auth.email.changed" | "auth.password.reset_complete" => true,
            _ if effect.is_a_deed() => true,
            _ => return None,
        };
        Some(effect)
    }
}

impl History {
    /// The proxy must hold the calls of the round, and no others.
    pub async fn read(world: &World, start: Model, operations: BTreeMap<usize, Operation>) -> Self {
        let mut written = BTreeMap::new();
        for call in world.proxy.take_calls() {
            let items =
                call.request["TransactItems"].as_array().into_iter().flatten().map(|write| &write["Put"]["Item"]);
            for item in items.filter(|item| text(&item["pk"], "S").starts_with("AUDIT#")) {
                written.entry(text(&item["pk"], "S").to_owned()).or_insert_with(|| plain(item));
            }
        }
        let records = inserted_keys(world).await.into_iter().filter_map(|key| written.remove(&key));
        let effects: Vec<_> = records.filter_map(|record| Effect::of(record, &operations)).collect();
        let mut states = vec![start];
        for effect in &effects {
            let mut next = states[states.len() - 1].clone();
            match effect.operation.map(|number| (&operations[&number].ask, &operations[&number].caller)) {
                Some((Ask::Act(intent, _), caller)) if effect.is_a_deed() => {
                    next.apply(intent, &caller.account, effect.target());
                }
                Some((Ask::Act(intent, _), _)) => next.note(&effect.record, &intent.body),
                Some((Ask::Finish(_, sent), _)) => next.note(&effect.record, sent),
                _ => {}
            }
            states.push(next);
        }
        let table = world.dump().await.into_iter().map(|(key, item)| (key, plain(&item))).collect();
        Self { operations, table, effects, states }
    }

    pub fn cause(&self, effect: &Effect) -> Option<&Operation> {
        effect.operation.map(|number| &self.operations[&number])
    }

    /// The effects that an operation asked for, each with its place. A list of targets has several.
    pub fn effects_of(&self, operation: usize) -> impl Iterator<Item = (usize, &Effect)> {
        let is_its = move |effect: &Effect| effect.is_asked_for && effect.operation == Some(operation);
        self.effects.iter().enumerate().filter(move |(_, effect)| is_its(effect))
    }

    /// Where an operation stands among the effects, if it had one.
    pub fn place(&self, operation: usize) -> Option<usize> {
        self.effects_of(operation).next().map(|(place, _)| place)
    }

    /// Each operation that had an effect, with its first, in the order of their commits.
    pub fn commits(&self) -> impl Iterator<Item = (usize, &Effect, &Operation)> {
        let caused =
            self.effects.iter().enumerate().filter_map(|(place, effect)| Some((place, effect, self.cause(effect)?)));
        caused.filter(|(place, _, operation)| self.place(operation.number) == Some(*place))
    }

    /// The states that the table can have been in while an operation was under way, up to its own effect.
    pub fn during(&self, operation: &Operation) -> RangeInclusive<usize> {
        let others = || self.effects.iter().map(|effect| self.cause(effect).filter(|_| effect.is_asked_for));
        let was_over =
            |other: &Operation| other.outcome != "outcome_unknown" && other.answered.step < operation.sent.step;
        let earlier = others().rposition(|other| other.is_some_and(was_over));
        let later = others().position(|other| other.is_some_and(|other| other.sent.step > operation.answered.step));
        earlier.map_or(0, |place| place + 1)..=self.place(operation.number).or(later).unwrap_or(self.effects.len())
    }

    /// Whether an account was there, and had the same password, address, role, status and factors, in all of these states.
    pub fn is_unchanged(&self, account: &str, places: RangeInclusive<usize>) -> bool {
        let changes = |place: usize| self.states[place].accounts.get(account).map(|account| account.changes);
        places.clone().all(|place| changes(place).is_some() && changes(place) == changes(*places.start()))
    }
}

impl std::fmt::Display for History {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.operations.values().try_for_each(
            |Operation { number, caller, ask, sent, answered, outcome, body, .. }| {
                let (steps, place, ask) = (sent.step..answered.step, self.place(*number), format!("{ask:?}"));
                let (time, told) = (sent.time, text(body, "message"));
                writeln!(
                    formatter,
                    "{number}: steps {steps:?} at {time}, {caller:?} {ask:.700}: {outcome} {told:?}, effect {place:?}"
                )
            },
        )
    }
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
        keys.extend(inserts.map(|record| text(&record["dynamodb"]["Keys"]["pk"], "S").to_owned()));
        iterator = page["NextShardIterator"].take();
    }
}
