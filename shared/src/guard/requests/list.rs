//! `GET /api/requests`: the requests with a rule that a person has made, or is an approver of.

use serde_json::{Value, json};

use super::ending::settle_as_read;
use crate::access::authenticate;
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{ApprovalRequest, Matter, RequestStatus};
use crate::store::Page;

/// One request can take a third of this.
const MAX_PAGE_BYTES: usize = 900 * 1024;

pub async fn list(context: &Context) -> Result<Page<Value>> {
    let (caller, mut snapshot) = authenticate(context, |_| Vec::new()).await?;
    caller.require_signed_in()?;
    let (wanted, mut paging) = (statuses(context.request.query("status"))?, context.request.paging()?);
    let (services, account, grants) = (&context.services, &caller.account, context.grants(&caller.account));
    let only_open = wanted.iter().all(|status| status.is_open());
    // One that is stored as open may turn out to have any status.
    let keep = |request: &ApprovalRequest| {
        request.is_shown_to(account, grants) && (request.status.is_open() || wanted.contains(&request.status))
    };
    let page = loop {
        let page = services.store.page(ApprovalRequest::ruled_ones(only_open), &paging, keep).await?;
        let bytes: usize = page.items.iter().map(|request| request.view_for_voter(false).to_string().len()).sum();
        if bytes <= MAX_PAGE_BYTES || page.items.len() == 1 {
            break page;
        }
        paging.limit = page.items.len() / 2;
    };

    // The index lags, and a status can be out of date even in the table.
    let open = page.items.iter().filter(|request| request.status.is_open());
    services
        .store
        .complete(
            &mut snapshot,
            open.flat_map(|request| request.reads().into_iter().chain(Matter::places_of(&request.id))),
        )
        .await?;
    let mut items = Vec::new();
    for mut request in page.items {
        if request.status.is_open() {
            let Some(stored) = ApprovalRequest::find(&snapshot, &request.id)? else { continue };
            request = stored;
            services.store.complete(&mut snapshot, request.reads()).await?;
            settle_as_read(services, &mut request, &snapshot, context.now).await?;
        }
        if wanted.contains(&request.status) {
            items.push(request.view_for(account, grants, &snapshot)?);
        }
    }
    context.note_activity().await;
    Ok(Page { items, next_cursor: page.next_cursor })
}

fn statuses(given: Option<&str>) -> Result<Vec<RequestStatus>> {
    use RequestStatus::{Approved, Cancelled, Expired, Pending, Rejected, Used};
    match given.map(str::to_lowercase).as_deref() {
        None => Ok(vec![Pending, Approved, Used, Rejected, Cancelled, Expired]),
        Some("open") => Ok(vec![Pending, Approved]),
        Some(one) => serde_json::from_value(json!([one])).map_err(|_| {
            Error::invalid("status", "must be open, pending, approved, used, rejected, cancelled or expired")
        }),
    }
}
