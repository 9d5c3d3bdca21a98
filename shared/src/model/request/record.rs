//! A request as it is stored and shown, and what has become of it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::matter::Matter;
use crate::base::input::{Attributes, Email, ForeignId, Id, Name};
use crate::base::{Code, Error, Result, Timestamp};
use crate::model::as_json;
use crate::model::asker::Asker;
use crate::model::audit::AuditRecord;
use crate::model::description::Description;
use crate::model::key::KeyKind;
use crate::model::method::Method;
use crate::model::settings::Settings;
use crate::model::ticket::{Cause, Stub};
use crate::platform::Sealed;
use crate::store::{Attempt, ItemId, Snapshot};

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
    /// That of the person for whom it was made. The request is cancelled if it ends.
    pub ticket: Stub,
    /// The ticket's text, so that asking again is answered with the same link.
    pub sealed_ticket: Sealed,
    pub return_url: Option<String>,
    /// That person's own approval, which is no vote.
    pub confirmation: Option<Confirmation>,
    /// What stands for it in the count of that person's open requests.
    pub attempt: Attempt,
    pub created_at: Timestamp,
    /// While it is pending, the end of the time to approve it. After that, of the time to spend it.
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

/// As they were when they asked.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Requester {
    pub kind: KeyKind,
    #[serde(deserialize_with = "Name::stored")]
    pub name: Name,
    pub user_id: ForeignId,
    pub user_email: Email,
    #[serde(deserialize_with = "Name::stored")]
    pub user_name: Name,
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
}

impl ApprovalRequest {
    /// The name of the guarded action that approves one.
    pub const APPROVE: &'static str = "approve_request";

    /// `snapshot` must hold `Matter::places_of` this id.
    pub fn find(snapshot: &Snapshot, id: &Id) -> Result<Option<Self>> {
        let found: Result<Vec<Option<Self>>> = Matter::places_of(id).iter().map(|item| snapshot.get(item)).collect();
        Ok(found?.into_iter().flatten().find(|request| request.id == *id))
    }

    pub fn is_from(&self, asker: &Asker) -> bool {
        Asker::named(&self.requester.name) == *asker
    }

    /// What `lapse` needs to have been read.
    pub fn reads(&self) -> Vec<ItemId> {
        [self.ticket.reads(), vec![ItemId::settings()]].concat()
    }

    /// How a request that is stored as open has ended without any write to it.
    pub fn lapse(&self, snapshot: &Snapshot, now: Timestamp) -> Result<Option<(RequestStatus, Option<Cause>)>> {
        if !self.status.is_open() {
            return Ok(None);
        }
        if self.is_late(&Settings::of(snapshot)?, now) {
            return Ok(Some((RequestStatus::Expired, None)));
        }
        Ok(self.ticket.why_ended(snapshot)?.map(|cause| (RequestStatus::Cancelled, Some(cause))))
    }

    /// A token's life that has been shortened holds for approvals that are already given.
    pub fn is_late(&self, settings: &Settings, now: Timestamp) -> bool {
        let life = settings.token_life(Some(&self.action));
        now >= self.expires_at || self.confirmation.as_ref().is_some_and(|given| now >= given.at.plus(life))
    }

    pub fn view(&self) -> Value {
        let Requester { kind, name, user_id, user_email, user_name } = &self.requester;
        let user = json!({"id": user_id, "email": user_email, "name": user_name});
        let mut view = json!({
            "id": self.id,
            "status": self.status,
            "cause": self.cause,
            "action": self.action,
            "target": self.target,
            "params": self.params.0,
            "requester": {"kind": kind, "name": name, "accountId": self.ticket.account_id, "user": user},
            "reason": self.reason,
            "votes": [],
            "required": 0,
            "createdAt": self.created_at.to_string(),
            "expiresAt": self.expires_at.to_string(),
        });
        for (name, value) in json!(self.description).as_object().into_iter().flatten() {
            view[name] = value.clone();
        }
        view
    }

    /// For a call that needs it to be open.
    pub fn closed(&self) -> Error {
        let status = json!(self.status);
        let advice = match self.status {
            RequestStatus::Used => "The action has probably been done. Check before you start it again.",
            _ => "Start the action again.",
        };
        let message = format!("This request is {}. {advice}", status.as_str().unwrap_or_default());
        Error::new(Code::RequestClosed, message).with("request", self.view())
    }

    /// Files a record under the request's action and target, so that one filter finds its whole story.
    pub fn describe_in(&self, record: AuditRecord) -> AuditRecord {
        let Requester { name, user_id, .. } = &self.requester;
        (record.action(Some(&self.action)).target(Some("custom"), self.target.as_ref()))
            .details(json!({"requestId": self.id, "app": name, "appUserId": user_id}))
    }
}
