//! Recording the ends that no write to a request brings about: its time, its key, its ticket and its account.
//!
//! Nothing relies on this. Every use of a request judges all of those afresh, and every transaction has them as
//! conditions. Whoever first sees such an end stores it with its audit record, and a schedule sees the rest.

use serde_json::json;

use crate::base::{Result, Timestamp};
use crate::effects::Services;
use crate::model::{ApprovalRequest, AuditRecord, Cause, Event, Matter, RequestStatus};
use crate::store::{Paging, Snapshot, Transaction};

/// The request with its true status.
pub(super) async fn settle(services: &Services, request: ApprovalRequest, now: Timestamp) -> Result<ApprovalRequest> {
    if !request.status.is_open() {
        return Ok(request);
    }
    let snapshot = services.store.read(request.reads()).await?;
    settle_as_read(services, request, &snapshot, now).await
}

/// `snapshot` must hold the request's `reads`.
pub(super) async fn settle_as_read(
    services: &Services,
    mut request: ApprovalRequest,
    snapshot: &Snapshot,
    now: Timestamp,
) -> Result<ApprovalRequest> {
    if let Some((status, cause)) = request.lapse(snapshot, now)? {
        let mut transaction = Transaction::of(request.close(status, cause)?);
        if cause == Some(Cause::AccountChanged) {
            transaction.extend(request.ticket.was_read_whole(snapshot)?);
        }
        let event = if status == RequestStatus::Expired { Event::RequestExpired } else { Event::RequestCancelled };
        let record = request.describe_in(AuditRecord::new(event, now)).details(json!({"cause": cause}));
        services.commit(transaction, record).await?;
    }
    Ok(request)
}

/// Settles every open request, and says how many had ended. One that fails is left for the next time.
pub async fn sweep(services: &Services) -> Result<usize> {
    let (mut paging, mut ended) = (Paging { limit: 100, cursor: None }, 0);
    loop {
        let page = services.store.page::<ApprovalRequest>(ApprovalRequest::open_ones(), &paging, |_| true).await?;
        for listed in &page.items {
            match has_just_ended(services, listed).await {
                Ok(has_ended) => ended += usize::from(has_ended),
                Err(error) if error.0.rerun => {}
                Err(error) => services.report_fault("the end of a request could not be recorded", &error),
            }
        }
        paging.cursor = page.next_cursor;
        if paging.cursor.is_none() {
            return Ok(ended);
        }
    }
}

/// `listed` is from an index, which lags.
async fn has_just_ended(services: &Services, listed: &ApprovalRequest) -> Result<bool> {
    let snapshot = services.store.read(listed.reads().into_iter().chain(Matter::places_of(&listed.id))).await?;
    match ApprovalRequest::find(&snapshot, &listed.id)?.filter(|request| request.status.is_open()) {
        Some(request) => {
            Ok(!settle_as_read(services, request, &snapshot, services.clock.now()).await?.status.is_open())
        }
        None => Ok(false),
    }
}
