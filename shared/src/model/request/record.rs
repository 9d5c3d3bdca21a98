//! A request as it is stored.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::matter::Matter;
use super::panel::{Panel, Side, Vote};
use super::requester::Requester;
use crate::base::input::{Attributes, ForeignId, Id};
use crate::base::{Error, MINUTE, Result, Timestamp, is_blank};
use crate::model::as_json;
use crate::model::audit::AuditRecord;
use crate::model::call::params_for_the_trail;
use crate::model::description::Description;
use crate::model::intent::Intent;
use crate::model::method::Method;
use crate::model::ticket::{Cause, Stub};
use crate::platform::Sealed;
use crate::store::{Attempt, Snapshot};

const MAX_REASON_CHARACTERS: usize = 1000;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ApprovalRequest {
    pub id: Id,
    pub matter: Matter,
    pub status: RequestStatus,
    /// Why it was cancelled.
    pub cause: Option<Cause>,
    pub action: String,
    pub target: Option<ForeignId>,
    pub params: Attributes,
    /// Made once, so that the page and the mail show the same, whatever becomes of the settings.
    #[serde(with = "as_json")]
    pub description: Description,
    pub reason: Option<String>,
    pub requester: Requester,
    /// That of the application's user for whom it was made. The request is cancelled if it ends.
    pub ticket: Option<Stub>,
    /// The ticket's text, so that asking again is answered with the same link.
    pub sealed_ticket: Option<Sealed>,
    pub return_url: Option<String>,
    /// That person's own approval, which is no vote.
    pub confirmation: Option<Confirmation>,
    /// For an action that has a rule.
    pub panel: Option<Panel>,
    #[serde(default)]
    pub votes: Vec<Vote>,
    /// What stands for it in its asker's counts.
    pub attempt: Attempt,
    pub created_at: Timestamp,
    /// The end of the time that is left to whoever it waits for.
    pub expires_at: Timestamp,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RequestStatus {
    Pending,
    Approved,
    Used,
    Rejected,
    Cancelled,
    Expired,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Confirmation {
    pub method: Method,
    pub token_id: String,
    pub at: Timestamp,
}

impl RequestStatus {
    pub fn is_open(self) -> bool {
        match self {
            Self::Pending | Self::Approved => true,
            Self::Used | Self::Rejected | Self::Cancelled | Self::Expired => false,
        }
    }

    pub fn name(self) -> String {
        json!(self).as_str().unwrap_or_default().to_owned()
    }
}

impl ApprovalRequest {
    /// The name of the guarded action that approves one.
    pub const APPROVE: &'static str = "approve_request";
    /// How long an application's user has to approve their own request.
    pub const LIFE: i64 = 10 * MINUTE;

    /// `attempt` also says when.
    pub fn new(
        matter: Matter,
        requester: Requester,
        intent: Intent,
        description: Description,
        reason: Option<String>,
        attempt: &Attempt,
    ) -> Self {
        Self {
            id: matter.new_request_id(),
            matter,
            status: RequestStatus::Pending,
            cause: None,
            action: intent.action,
            target: intent.target,
            params: Attributes(intent.params),
            description,
            reason,
            requester,
            ticket: None,
            sealed_ticket: None,
            return_url: None,
            confirmation: None,
            panel: None,
            votes: Vec::new(),
            attempt: attempt.clone(),
            created_at: attempt.time(),
            expires_at: attempt.time().plus(Self::LIFE),
        }
    }

    /// A blank one is none. `field` is where the caller gave it.
    pub fn reason_from(field: &str, reason: Option<String>) -> Result<Option<String>> {
        match reason.as_ref().is_some_and(|reason| reason.chars().count() > MAX_REASON_CHARACTERS) {
            true => Err(Error::invalid(field, "must be at most 1,000 characters long")),
            false => Ok(reason.filter(|reason| !is_blank(reason))),
        }
    }

    /// The intent of a proof for this request. One for voting against it approves nothing.
    pub fn voting(id: &Id, side: Side) -> Intent {
        let mut intent = Intent::on(Self::APPROVE, id);
        intent.params.extend((side == Side::Against).then(|| ("vote".to_owned(), json!(side))));
        intent
    }

    /// `snapshot` must hold `Matter::places_of` this id.
    pub fn find(snapshot: &Snapshot, id: &Id) -> Result<Option<Self>> {
        let found: Result<Vec<Option<Self>>> = Matter::places_of(id).iter().map(|item| snapshot.get(item)).collect();
        Ok(found?.into_iter().flatten().find(|request| request.id == *id))
    }

    /// The one with this id, or else the newest, if it is about this matter.
    pub fn about(snapshot: &Snapshot, matter: &Matter, id: Option<&Id>) -> Result<Option<Self>> {
        let found = id.map_or_else(|| snapshot.get(&matter.item_id()), |id| Self::find(snapshot, id))?;
        // An item's name holds only half of the digest.
        Ok(found.filter(|request| request.matter == *matter))
    }

    /// An application's request reaches approvers only after its own user has approved.
    pub fn awaits_its_user(&self) -> bool {
        self.ticket.is_some() && self.confirmation.is_none()
    }

    /// Its panel, once the request has come before it.
    pub fn sitting(&self) -> Option<&Panel> {
        self.panel.as_ref().filter(|_| !self.awaits_its_user())
    }

    pub fn voters(&self) -> Vec<&Id> {
        self.votes.iter().filter(|vote| vote.side == Side::For).map(|vote| &vote.by.id).collect()
    }

    /// The record of its making.
    pub fn made(&self, record: AuditRecord) -> AuditRecord {
        let record = self.describe_in(record).details(json!({"reason": self.reason}));
        let asked = self.panel.iter().flat_map(|panel| &panel.asked).map(|approver| &approver.id);
        record.details(json!(self.panel.as_ref().map(|_| json!({"approvers": Vec::from_iter(asked)}))))
    }

    /// Files a record under the request's action and target, so that one filter finds its whole story.
    pub fn describe_in(&self, record: AuditRecord) -> AuditRecord {
        let target_type = self.panel.as_ref().map_or("custom", |panel| &panel.target_type);
        (record.action(Some(&self.action)).target(Some(target_type), self.target.as_ref()))
            .summary(&self.description.summary)
            .details(self.on_record())
    }

    /// What each of its records says of it. Its params tell whether the summary is fit for a reader's role.
    pub fn on_record(&self) -> Value {
        let mut details = self.requester.on_record();
        (details["requestId"], details["requestedAt"]) = (json!(self.id), json!(self.created_at.to_string()));
        details["params"] = json!(params_for_the_trail(&self.params.0));
        details
    }
}
