//! What an action would change, record and answer.

use aws_sdk_dynamodb::types::TransactWriteItem;
use serde_json::{Value, json};

use crate::base::input::{Id, MAX_STORED_DEPTH};
use crate::base::{Error, Result, json};
use crate::http::Response;
use crate::model::{AuditRecord, Event};
use crate::store::Write;

#[must_use = "a plan does nothing until the guard commits it"]
pub struct Plan {
    pub(super) writes: Vec<Write>,
    pub(super) foreign: Vec<TransactWriteItem>,
    pub(super) response: Response,
    pub(super) event: Option<Event>,
    pub(super) details: Value,
    /// For its record, if that is not the summary of its own intent.
    pub(super) summary: Option<String>,
    pub(super) created: Option<Id>,
    /// For a list, each target with its `details`. Each gets a record of its own.
    pub(super) each: Vec<(Id, Value)>,
    /// Records that follow the action's own.
    pub(super) records: Vec<AuditRecord>,
    pub(super) needs_real_proof: bool,
    /// The token must name the action and its target.
    pub(super) needs_bound_target: bool,
    pub(super) is_vote: bool,
    pub(super) is_switched_on: bool,
}

impl Plan {
    pub fn answering(response: Response) -> Self {
        Self {
            writes: Vec::new(),
            foreign: Vec::new(),
            response,
            event: None,
            details: Value::Null,
            summary: None,
            created: None,
            needs_real_proof: false,
            each: Vec::new(),
            records: Vec::new(),
            needs_bound_target: false,
            is_vote: false,
            is_switched_on: true,
        }
    }

    /// Answers 200 with `body`.
    pub fn new(body: Value) -> Self {
        Self::answering(Response::ok(body))
    }

    /// All of these or none, on the strongest proof that any of them needs.
    pub(super) fn of_list(plans: Vec<(Id, Self)>) -> Result<Self> {
        let items = plans.iter().map(|(_, plan)| plan.answer()).collect::<Result<Vec<_>>>()?;
        let mut all = Self::new(json!({"items": items}));
        for (target, plan) in plans {
            all.writes.extend(plan.writes);
            all.each.push((target, plan.details));
            all.needs_real_proof |= plan.needs_real_proof;
            all.event = plan.event;
        }
        Ok(all)
    }

    pub(super) fn answer(&self) -> Result<Value> {
        json::parse(&self.response.body, MAX_STORED_DEPTH).map_err(Error::internal)
    }

    pub fn write(mut self, writes: impl IntoIterator<Item = Write>) -> Self {
        self.writes.extend(writes);
        self
    }

    /// The `details` of the audit record.
    pub fn audit(self, details: Value) -> Self {
        Self { details, ..self }
    }

    /// Records the action under this event and not as `action.<name>`.
    pub fn audit_as(self, event: Event) -> Self {
        Self { event: Some(event), ..self }
    }

    /// The audit record's target, for an action that makes it.
    pub fn creates(self, id: Id) -> Self {
        Self { created: Some(id), ..self }
    }

    /// The setting that can spare an ordinary account the token for this action.
    pub fn switched_by(self, is_switched_on: bool) -> Self {
        Self { is_switched_on, ..self }
    }

    /// Refuses tokens from email confirmation. Anything that could turn a stolen session into
    /// lasting access needs this.
    pub fn needs_real_proof(self, needs_real_proof: bool) -> Self {
        Self { needs_real_proof, ..self }
    }
}
