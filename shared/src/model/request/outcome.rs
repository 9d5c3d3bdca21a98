//! Telling the approvers of a request, and everyone involved of what has become of it.

use super::panel::Side;
use super::record::{ApprovalRequest, RequestStatus};
use super::requester::Requester;
use crate::base::shown::harmless_name;
use crate::base::{Result, Timestamp};
use crate::model::mail::MailEvent;
use crate::model::notice::Notice;
use crate::model::ticket::Cause;
use crate::store::Write;

impl ApprovalRequest {
    /// For the transaction in which it comes before its approvers.
    pub fn summons(&self, now: Timestamp) -> Result<Option<Write>> {
        let asked = self.sitting().map(|panel| panel.asked.iter().map(|approver| &approver.id));
        asked.map(|asked| Notice::summons(asked, &self.id).queue(now)).transpose()
    }

    /// For the transaction that gives it its present status. Its spending is the asker's own doing, and no news.
    pub(super) fn outcome(&self, now: Timestamp) -> Result<Vec<Write>> {
        let Some((panel, news)) = self.sitting().zip(self.news()) else { return Ok(Vec::new()) };
        let side = if self.status == RequestStatus::Approved { Side::For } else { Side::Against };
        let deciding = self.votes.iter().filter(|vote| vote.side == side);
        let names = Vec::from_iter(deciding.map(|vote| harmless_name(vote.by.email.as_str())));
        let votes = if names.is_empty() { String::new() } else { format!(" The votes: {}.", names.join(", ")) };
        let told = |to: Vec<_>, text| Notice::new(MailEvent::ApprovalOutcome, to, text).queue(now);

        let approvers = panel.asked.iter().map(|approver| &approver.id).chain(self.voters()).collect();
        let to_approvers =
            format!("{news}{votes} Asked by: {}. The request: {}", self.requester.in_words(), self.description.summary);
        let own = &self.description_for_asker().summary;
        let to_asker = match self.requester {
            Requester::User { .. } if !panel.hides_addresses => Some(format!("{news}{votes} Your request: {own}")),
            Requester::User { .. } | Requester::App { .. } => Some(format!("{news} Your request: {own}")),
            Requester::Robot { .. } => None,
        };
        let asker = self.requester.id();
        [told(approvers, to_approvers)].into_iter().chain(to_asker.map(|text| told(vec![&asker], text))).collect()
    }

    fn news(&self) -> Option<String> {
        let news = match (self.status, self.cause) {
            (RequestStatus::Pending | RequestStatus::Used, _) => return None,
            (RequestStatus::Approved, _) => {
                return Some("This request was approved. Its asker now has one hour to finish it.".to_owned());
            }
            (RequestStatus::Rejected, _) if self.votes.len() == self.voters().len() => "was rejected by its asker",
            (RequestStatus::Rejected, _) => "was rejected",
            (RequestStatus::Expired, _) => "has expired",
            (RequestStatus::Cancelled, None | Some(Cause::Withdrawn | Cause::ChangedMind)) => {
                "was cancelled by its asker"
            }
            (RequestStatus::Cancelled, Some(Cause::KeyRevoked)) => "was cancelled, because its key was revoked",
            (RequestStatus::Cancelled, Some(Cause::AccountChanged)) => {
                "was cancelled, because its asker's account changed"
            }
            (RequestStatus::Cancelled, Some(Cause::TooManyFailures)) => {
                "was cancelled, because its asker failed too many proofs"
            }
            (RequestStatus::Cancelled, Some(Cause::RuleChanged)) => "was cancelled, because its rule changed",
            (RequestStatus::Cancelled, Some(Cause::VoterChanged)) => "was cancelled, because a voter's account changed",
            (RequestStatus::Cancelled, Some(Cause::TargetChanged)) => "was cancelled, because what it acts on changed",
        };
        Some(format!("This request {news}. Nothing was done."))
    }
}
