//! One mail for several accounts. It is queued as one item, so that it fits in any transaction, and the outbox makes
//! each person's mail from it. So no action needs the data key, or the right to make a ticket.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::mail::MailEvent;
use super::settings::Settings;
use crate::base::input::Id;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Notice {
    pub event: MailEvent,
    pub account_ids: BTreeSet<Id>,
    pub summary: String,
    /// The request on which they are asked to vote. Each gets its details, and a ticket of their own.
    pub request_id: Option<Id>,
}

impl Notice {
    pub fn new<'a>(event: MailEvent, to: impl IntoIterator<Item = &'a Id>, summary: String) -> Self {
        Self { event, account_ids: to.into_iter().cloned().collect(), summary, request_id: None }
    }

    pub fn summons<'a>(to: impl IntoIterator<Item = &'a Id>, request: &Id) -> Self {
        Self { request_id: Some(request.clone()), ..Self::new(MailEvent::ApprovalRequested, to, String::new()) }
    }

    /// To the approvers of every rule.
    pub fn to_approvers(settings: &Settings, summary: String) -> Self {
        Self::new(MailEvent::ApproversNotice, settings.approvers(), summary)
    }
}
