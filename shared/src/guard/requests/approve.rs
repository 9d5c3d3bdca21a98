//! The plans of `approve_request`: an application's user approving their own request, and an approver's vote.

use serde_json::json;

use super::ending::settle_as_read;
use crate::base::input::Id;
use crate::base::{Code, Error, Result};
use crate::guard::plan::Plan;
use crate::guard::scene::Scene;
use crate::model::{ApprovalRequest, Approver, Confirmation, Event, Matter, RequestStatus, Side, Vote};
use crate::store::ItemId;

/// What `approve` needs to have been read.
pub fn reads(id: &Id) -> Vec<ItemId> {
    Matter::places_of(id).into()
}

pub async fn approve(scene: &Scene<'_>, id: &Id) -> Result<Plan> {
    let request = scene.caller.request(id, &scene.snapshot)?;
    match scene.caller.pass().is_some_and(|pass| !pass.is_approvers()) {
        true => confirm(scene, request),
        false => vote(scene, request, Side::For).await,
    }
}

fn confirm(scene: &Scene<'_>, mut request: ApprovalRequest) -> Result<Plan> {
    if !request.awaits_its_user() {
        return Err(Error::new(Code::Conflict, "You have approved this request already. Go back to the application."));
    }
    // Without a token the guard commits nothing, and asks for one.
    let given =
        scene.method().zip(scene.token_id()).map(|(method, token_id)| Confirmation { method, token_id, at: scene.now });
    let writes = given.map(|given| request.confirm(given, &scene.settings)).transpose()?;
    let plan = Plan::new(request.view_for_its_user()).write(writes.unwrap_or_default());
    Ok(deciding(plan, &request, "approved"))
}

/// One against ends the request, even after it is approved. It takes the place of that person's own vote for it.
pub(super) async fn vote(scene: &Scene<'_>, mut request: ApprovalRequest, side: Side) -> Result<Plan> {
    let (services, account, mut snapshot) = (&scene.context.services, &scene.caller.account, scene.snapshot.clone());
    services.store.complete(&mut snapshot, request.reads()).await?;
    if let Some(objection) = request.objection_to(account, scene.grants, &snapshot)? {
        return Err(Error::forbidden(objection));
    }
    if request.awaits_its_user() {
        return Err(Error::forbidden("The application's user has yet to approve this request."));
    }
    settle_as_read(services, &mut request, &snapshot, scene.now).await?;
    if !request.status.is_open() {
        return Err(request.closed(request.view_for_voter(false)));
    }
    if side == Side::For && request.voters().contains(&&account.id) {
        return Err(Error::new(Code::Conflict, "You have voted on this request already."));
    }
    if side == Side::For && request.status == RequestStatus::Approved {
        return Err(Error::new(Code::Conflict, "This request is approved already."));
    }

    let (before, mut writes) = (request.status, request.footing(&scene.settings));
    // Without a token the guard commits nothing, and asks for one.
    if let Some((method, token_id)) = scene.method().zip(scene.token_id()) {
        let (by, security_epoch) = (Approver::of(account), account.security_epoch);
        writes.extend(request.vote(Vote { by, side, method, token_id, security_epoch, at: scene.now })?);
    }
    let (plan, outcome) = (Plan::new(request.view_for_voter(false)).write(writes), request.status != before);
    let (plan, event) = match side {
        Side::For => (deciding(plan, &request, "approved"), Event::RequestApproved),
        Side::Against => {
            let plan = deciding(plan, &request, "rejected");
            (plan.audit_as(Event::RequestVotedAgainst), Event::RequestRejected)
        }
    };
    let record =
        outcome.then(|| request.describe_in(scene.record(event)).details(json!({"approvedBy": request.approved_by()})));
    Ok(Plan { is_vote: true, records: Vec::from_iter(record), ..plan })
}

/// The proof must be for this very request, and the record tells of it. `verdict` is the field that names its action.
fn deciding(plan: Plan, request: &ApprovalRequest, verdict: &str) -> Plan {
    let mut details = request.on_record();
    details[verdict] = json!(request.action);
    let summary = Some(request.description.summary.clone());
    Plan { summary, needs_bound_target: true, ..plan.audit(details).needs_real_proof(true) }
}
