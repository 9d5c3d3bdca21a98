//! `GET /api/requests`: the requests with a rule that a person has made, or is an approver of.

use serde_json::Value;

use super::ending::settle_as_read;
use crate::access::authenticate;
use crate::base::Result;
use crate::base::input::one_of;
use crate::http::Context;
use crate::model::{ApprovalRequest, Matter, RequestStatus};
use crate::store::Page;

pub async fn list(context: &Context) -> Result<Page<Value>> {
    let (caller, mut snapshot) = authenticate(context, |_| Vec::new()).await?;
    caller.require_signed_in()?;
    let (wanted, paging) = (statuses(context.request.query("status"))?, context.request.paging()?);
    let (services, account, grants) = (&context.services, &caller.account, context.grants(&caller.account));
    let only_open = wanted.iter().all(|status| status.is_open());
    // One that is stored as open may turn out to have any status.
    let keep = |request: &ApprovalRequest| {
        request.is_shown_to(account, grants) && (request.status.is_open() || wanted.contains(&request.status))
    };
    let mut page = services.store.page(ApprovalRequest::ruled_ones(only_open), &paging, keep).await?.map(Some);

    // The index lags, and a status can be out of date even in the table.
    let open = page.items().flatten().filter(|request| request.status.is_open());
    let reads =
        Vec::from_iter(open.flat_map(|request| request.reads().into_iter().chain(Matter::places_of(&request.id))));
    services.store.complete(&mut snapshot, reads).await?;
    for listed in page.items_mut() {
        let Some(open) = listed.as_ref().filter(|request| request.status.is_open()) else { continue };
        *listed = ApprovalRequest::find(&snapshot, &open.id)?;
        if let Some(request) = listed {
            services.store.complete(&mut snapshot, request.reads()).await?;
            settle_as_read(services, request, &snapshot, context.now).await?;
        }
    }
    context.note_activity().await;
    page.sift(|request| {
        let request = request.filter(|request| wanted.contains(&request.status));
        request.map(|request| request.view_for(account, grants, &snapshot)).transpose()
    })
}

fn statuses(given: Option<&str>) -> Result<Vec<RequestStatus>> {
    use RequestStatus::{Approved, Cancelled, Expired, Pending, Rejected, Used};
    match given.map(str::to_lowercase).as_deref() {
        None => Ok(vec![Pending, Approved, Used, Rejected, Cancelled, Expired]),
        Some("open") => Ok(vec![Pending, Approved]),
        Some(one) => Ok(vec![one_of("status", one, "open, pending, approved, used, rejected, cancelled or expired")?]),
    }
}
