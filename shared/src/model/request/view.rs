//! A request as it is shown, and the refusals that carry one.

use serde_json::{Value, json};

use super::panel::{Side, Vote};
use super::record::{ApprovalRequest, RequestStatus};
use super::requester::Requester;
use crate::base::shown::{exact_text, harmless_name};
use crate::base::{Code, Error, Timestamp, in_minutes};
use crate::model::description::{Description, Detail};

const ASKED_BY: &str = "Asked by";
const REASON: &str = "Their reason";
const LEFT_OUT: &str = "Approvers without a vote";

impl ApprovalRequest {
    /// The labels of what approvers are shown besides the details. No param may pass for one.
    pub const NOTES: [(&'static str, Option<&'static str>); 3] = [(ASKED_BY, None), (REASON, None), (LEFT_OUT, None)];

    /// For its asker.
    pub fn view(&self) -> Value {
        let mut view = self.view_with(self.description_for_asker());
        (view["viewer"], view["canVote"]) = (json!("asker"), json!(false));
        if self.panel.as_ref().is_some_and(|panel| panel.hides_addresses) {
            keep_only_names(&mut view);
        }
        view
    }

    /// For an approver, who may or may not be able to vote for it now.
    pub fn view_for_voter(&self, can_vote: bool) -> Value {
        let mut view = self.view_with(&self.description_for_approvers());
        (view["viewer"], view["canVote"]) = (json!("approver"), json!(can_vote));
        view
    }

    /// For an application's user, who has no business with the approvers' addresses.
    pub fn view_for_its_user(&self) -> Value {
        let mut view = self.view();
        keep_only_names(&mut view);
        view
    }

    pub fn description_for_asker(&self) -> &Description {
        self.panel.as_ref().and_then(|panel| panel.for_asker.as_ref()).unwrap_or(&self.description)
    }

    /// It says who is left out, because an asker's params can bring that about.
    pub fn description_for_approvers(&self) -> Description {
        let others =
            self.panel.iter().flat_map(|panel| &panel.left_out).filter(|approver| approver.id != self.requester.id());
        let left_out = Vec::from_iter(others.map(|approver| harmless_name(approver.email.as_str())));
        let mut description = self.description.clone();
        description.details.splice(..0, (!left_out.is_empty()).then(|| Detail::new(LEFT_OUT, left_out.join(", "))));
        description
    }

    /// With who asks, and why. An application's reason is among the details already.
    pub fn description_for_mail(&self) -> Description {
        let reason = self.reason.as_deref().filter(|_| !matches!(self.requester, Requester::App { .. }));
        let notes = [
            Some(Detail::new(ASKED_BY, self.requester.in_words())),
            reason.map(|text| Detail::new(REASON, exact_text(text))),
        ];
        let mut description = self.description_for_approvers();
        description.details.splice(..0, notes.into_iter().flatten());
        description
    }

    /// An application's user is first, and then the voters.
    pub fn approved_by(&self) -> Value {
        let own = self.confirmation.iter().map(|given| {
            json!({"id": self.requester.id(), "email": self.requester.address(), "method": given.method, "at": given.at.to_string()})
        });
        let votes = self.votes.iter().filter(|vote| vote.side == Side::For).map(|Vote { by, method, at, .. }| {
            json!({"id": by.id, "email": by.email, "method": method, "at": at.to_string()})
        });
        own.chain(votes).collect()
    }

    /// What the record of its action says of it.
    pub fn approval(&self) -> Value {
        let (asked, reason) = (self.created_at.to_string(), &self.reason);
        json!({"requestId": self.id, "requestedAt": asked, "reason": reason, "approvedBy": self.approved_by()})
    }

    /// The votes that it has, and the fewest that it lacks.
    pub fn required(&self) -> usize {
        let voters = self.voters();
        self.panel.as_ref().map_or(0, |panel| voters.len() + panel.votes_lacking(&voters))
    }

    /// For a call that needs it to be open. `view` is the request as the caller may see it.
    pub fn closed(&self, view: Value) -> Error {
        let advice = match self.status {
            RequestStatus::Used => "The action has probably been done. Check before you start it again.",
            _ => "Start the action again.",
        };
        let message = format!("This request is {}. {advice}", self.status.name());
        Error::new(Code::RequestClosed, message).with("request", view)
    }

    pub fn rejected(&self, now: Timestamp) -> Error {
        let wait = in_minutes(now.seconds_until(self.expires_at));
        let message = format!("The request was rejected, and nothing was done. It can be made again in {wait}.");
        Error::new(Code::ApprovalRejected, message).with("request", self.view())
    }

    fn view_with(&self, description: &Description) -> Value {
        let vote = |Vote { by, side, method, at, .. }: &Vote| json!({"id": by.id, "email": by.email, "name": by.name, "vote": side, "method": method, "at": at.to_string()});
        let waiting_for = match self.status {
            RequestStatus::Pending if self.awaits_its_user() => Some("user"),
            RequestStatus::Pending => Some("approvers"),
            RequestStatus::Approved => Some("asker"),
            RequestStatus::Used | RequestStatus::Rejected | RequestStatus::Cancelled | RequestStatus::Expired => None,
        };
        let mut view = json!({
            "id": self.id,
            "status": self.status,
            "waitingFor": waiting_for,
            "cause": self.cause,
            "action": self.action,
            "isCustom": self.panel.as_ref().is_none_or(|panel| panel.is_custom()),
            "target": self.target,
            "params": self.params.0,
            "requester": self.requester.view(),
            "askedBy": self.requester.in_words(),
            "reason": self.reason,
            "shownReason": self.reason.as_deref().map(exact_text),
            "approvers": self.panel.as_ref().map_or(&[][..], |panel| &panel.asked),
            "votes": Vec::from_iter(self.votes.iter().map(vote)),
            "required": self.required(),
            "createdAt": self.created_at.to_string(),
            "expiresAt": self.expires_at.to_string(),
        });
        for (name, value) in json!(description).as_object().into_iter().flatten() {
            view[name] = value.clone();
        }
        view
    }
}

fn keep_only_names(view: &mut Value) {
    for list in ["approvers", "votes"] {
        let people = view[list].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut);
        people.for_each(|person| person.retain(|field, _| field != "id" && field != "email"));
    }
}
