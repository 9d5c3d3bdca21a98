//! What an action would change, record and answer.

use aws_sdk_dynamodb::types::TransactWriteItem;
use serde_json::Value;

use crate::base::input::Id;
use crate::http::Response;
use crate::model::Event;
use crate::store::Write;

#[must_use = "a plan does nothing until the guard commits it"]
pub struct Plan {
    pub(super) writes: Vec<Write>,
    pub(super) foreign: Vec<TransactWriteItem>,
    pub(super) response: Response,
    pub(super) event: Option<Event>,
    pub(super) details: Value,
    pub(super) created: Option<Id>,
    pub(super) needs_real_proof: bool,
    pub(super) needs_bound_token: bool,
    pub(super) is_switched_on: bool,
    pub(super) accepts_empty_params: bool,
}

impl Plan {
    pub fn answering(response: Response) -> Self {
        Self {
            writes: Vec::new(),
            foreign: Vec::new(),
            response,
            event: None,
            details: Value::Null,
            created: None,
            needs_real_proof: false,
            needs_bound_token: false,
            is_switched_on: true,
            accepts_empty_params: false,
        }
    }

    /// Answers 200 with `body`.
    pub fn new(body: Value) -> Self {
        Self::answering(Response::ok(body))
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

    /// Also takes a token that is bound to `params: {}`, for a route whose intent had none in the first release.
    /// The description of that intent must cover all that it allows.
    pub fn accepting_empty_params(self) -> Self {
        Self { accepts_empty_params: true, ..self }
    }

    /// As if `requireBoundTokens` were on. The plan is committed only if its token had been read.
    pub(super) fn needs_bound_token(self) -> Self {
        Self { needs_bound_token: true, ..self }
    }

    /// Refuses tokens from email confirmation. Anything that could turn a stolen session into
    /// lasting access needs this.
    pub fn needs_real_proof(self, needs_real_proof: bool) -> Self {
        Self { needs_real_proof, ..self }
    }
}
