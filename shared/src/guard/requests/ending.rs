//! Recording the ends that no write to a request brings about: its time, its key, its ticket, its rules and
//! its people.
//!
//! Nothing relies on this. Every use of a request judges all of those afresh, and every transaction has them as
//! conditions. Whoever first sees such an end stores it with its audit record, and a schedule sees the rest.

use serde_json::json;

use crate::base::{Result, Timestamp};
use crate::effects::Services;
use crate::model::{ApprovalRequest, AuditRecord, Cause, Event, Matter, RequestStatus, Settings};
use crate::store::{Paging, Snapshot, Transaction, Write};

/// Gives the request its true status.
pub(super) async fn settle(services: &Services, request: &mut ApprovalRequest, now: Timestamp) -> Result<()> {
    if !request.status.is_open() {
        return Ok(());
    }
    let snapshot = services.store.read(request.reads()).await?;
    settle_as_read(services, request, &snapshot, now).await
}

/// `snapshot` must hold the request's `reads`.
pub(super) async fn settle_as_read(
    services: &Services,
    request: &mut ApprovalRequest,
    snapshot: &Snapshot,
    now: Timestamp,
) -> Result<()> {
    let Some((status, cause)) = request.lapse(snapshot, now)? else { return Ok(()) };
    // A read can straddle a change, and then show an end that never was.
    let read_whole = match (cause, &request.ticket) {
        (Some(Cause::AccountChanged), Some(ticket)) => ticket.was_read_whole(snapshot)?,
        (Some(Cause::RuleChanged), _) => vec![Settings::of(snapshot)?.unchanged()],
        _ => Vec::new(),
    };
    record_end(services, request, (status, cause), read_whole, now).await
}

/// For an end that only its asker's own function can see.
pub(super) async fn void(
    services: &Services,
    request: &mut ApprovalRequest,
    cause: Cause,
    now: Timestamp,
) -> Result<()> {
    record_end(services, request, (RequestStatus::Cancelled, Some(cause)), Vec::new(), now).await
}

async fn record_end(
    services: &Services,
    request: &mut ApprovalRequest,
    (status, cause): (RequestStatus, Option<Cause>),
    conditions: Vec<Write>,
    now: Timestamp,
) -> Result<()> {
    let transaction = Transaction::of([request.close(status, cause, now)?, conditions].concat());
    let event = if status == RequestStatus::Expired { Event::RequestExpired } else { Event::RequestCancelled };
    let record = request.describe_in(AuditRecord::new(event, now)).details(json!({"cause": cause}));
    Ok(services.commit(transaction, record).await?)
}

/// Settles every open request, and says how many had ended. One that fails is left for the next time.
pub async fn sweep(services: &Services) -> Result<usize> {
    let (mut paging, mut ended) = (Paging { limit: 100, cursor: None }, 0);
    loop {
        let page = services.store.page::<ApprovalRequest>(ApprovalRequest::open_ones(), &paging, |_| true).await?;
        for listed in page.items() {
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
    let mut snapshot = services.store.read(listed.reads().into_iter().chain(Matter::places_of(&listed.id))).await?;
    let found = ApprovalRequest::find(&snapshot, &listed.id)?;
    let Some(mut request) = found.filter(|request| request.status.is_open()) else { return Ok(false) };
    services.store.complete(&mut snapshot, request.reads()).await?;
    settle_as_read(services, &mut request, &snapshot, services.clock.now()).await?;
    Ok(!request.status.is_open())
}
