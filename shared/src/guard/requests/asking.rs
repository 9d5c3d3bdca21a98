//! One call of a key, and the steps that an application's and a robot's have in common.

use serde_json::json;

use super::ask::Ask;
use super::panel::require_showable;
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{ApprovalRequest, AuditRecord, CustomAction, Event, Key, Matter, Settings, Trail};
use crate::store::{CommitError, Snapshot, Transaction, Write};

pub(super) struct Asking<'a> {
    pub context: &'a Context,
    pub key: Key,
    pub ask: Ask,
    pub settings: Settings,
    pub custom: CustomAction,
    pub matter: Matter,
    pub snapshot: Snapshot,
}

impl Asking<'_> {
    /// The request that the call names, or else the newest about its matter.
    pub fn earlier(&self) -> Result<Option<ApprovalRequest>> {
        match (
            ApprovalRequest::about(&self.snapshot, &self.matter, self.ask.request_id.as_ref())?,
            &self.ask.request_id,
        ) {
            (None, Some(id)) => Err(Error::not_found("request for this asker, user, session and intent", id)),
            (found, _) => Ok(found),
        }
    }

    /// False if a condition failed: another caller has spent it, or something has ended it.
    pub async fn spend(&self, request: &ApprovalRequest, conditions: Vec<Write>) -> Result<bool> {
        let now = self.context.now;
        let transaction =
            Transaction::of([request.spending(&self.settings, now)?, conditions, vec![self.key.used(now)]].concat());
        let given = request.confirmation.as_ref();
        let record = (request.describe_in(self.record(Event::Action(request.action.clone()), request)))
            .token(given.map(|given| given.token_id.clone()))
            .details(json!({"method": given.map(|given| given.method)}))
            .details(json!(request.panel.as_ref().map(|_| request.approval())));
        match self.context.services.commit(transaction, record).await {
            Ok(()) => Ok(true),
            Err(CommitError::Conditions(_)) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    /// Stores a new request in the place of `earlier`, which is closed.
    pub async fn open(
        &self,
        request: &ApprovalRequest,
        earlier: Option<ApprovalRequest>,
        writes: Vec<Write>,
        mut records: Vec<AuditRecord>,
    ) -> Result<()> {
        require_showable(request)?;
        let writes = [vec![self.key.used(self.context.now)], writes, request.creation(earlier.as_ref())?].concat();
        records.push(request.made(self.record(Event::RequestCreated, request)));
        Ok(self.context.services.commit(Transaction::of(writes), Trail(records)).await?)
    }

    fn record(&self, event: Event, request: &ApprovalRequest) -> AuditRecord {
        self.context.audit(event).by(&request.requester.id()).details(json!({"keyId": self.key.id}))
    }
}
