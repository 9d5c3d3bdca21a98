//! What an asker is told while there is nothing to spend.

use serde_json::json;

use crate::base::{Code, Error, Result, Secret, Timestamp};
use crate::http::Context;
use crate::model::{ApprovalRequest, RequestStatus};

/// What `Retry-After` tells a caller who waits for a person.
const POLL_SECONDS: u64 = 2;

pub(in crate::guard) fn sent_for_approval(request: &ApprovalRequest) -> Error {
    let message = "This has been sent for approval, and nothing has been done yet. Repeat it once it is approved.";
    Error::new(Code::ApprovalRequired, message).with("request", request.view()).retry_after(POLL_SECONDS)
}

/// For an application, with the link to its user's page.
pub(super) fn sent_to_the_page(context: &Context, request: &ApprovalRequest, ticket: &Secret) -> Result<Error> {
    let mut view = request.view();
    view["url"] = json!(context.page_url(request.id.as_str(), ticket)?);
    let message = "This needs approval. Send the person to `request.url`, and then ask again.";
    let error = match request.awaits_its_user() {
        true => Error::new(Code::ApprovalRequired, message).retry_after(POLL_SECONDS),
        false => sent_for_approval(request),
    };
    Ok(error.with("request", view))
}

/// Refuses unless another request may take the place of this one, which is not pending. A call that `is_named` is about
/// this one alone.
pub(super) fn require_replaceable(request: &ApprovalRequest, is_named: bool, now: Timestamp) -> Result<()> {
    match request.status {
        // It changed between two reads.
        RequestStatus::Pending | RequestStatus::Approved => Err(Error::stale()),
        RequestStatus::Rejected if is_named || now < request.expires_at => Err(request.rejected(now)),
        RequestStatus::Used | RequestStatus::Cancelled | RequestStatus::Expired if is_named => {
            Err(request.closed(request.view()))
        }
        RequestStatus::Used | RequestStatus::Cancelled | RequestStatus::Expired | RequestStatus::Rejected => Ok(()),
    }
}
