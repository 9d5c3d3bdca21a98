//! Ending a request. Its asker needs no proof for that, and an approver does.

use serde::Deserialize;
use serde_json::{Value, json};

use super::approve::vote;
use super::ending::settle;
use super::watch::{of_key, of_session};
use crate::access::{Caller, authenticate, brings_key};
use crate::base::input::{self, Id};
use crate::base::{Error, Result};
use crate::guard::denial;
use crate::guard::scene::Scene;
use crate::http::{Context, Response};
use crate::model::{ApprovalRequest, AuditRecord, Cause, Event, Matter, RequestStatus, Side, Wording};
use crate::proof::Presented;
use crate::store::{Transaction, Write};

pub async fn cancel(context: &Context) -> Result<Value> {
    if brings_key(context)? {
        let (key, request) = of_key(context).await?;
        let record = context.audit(Event::RequestCancelled).details(json!({"keyId": key.id}));
        return end(
            context,
            request,
            Some(Cause::Withdrawn),
            vec![key.used(context.now)],
            record,
            ApprovalRequest::view,
        )
        .await;
    }
    let (caller, request, _) = of_session(context).await?;
    if !request.is_asked_by(&caller.account) {
        return Err(Error::forbidden("Only its asker cancels a request. An approver rejects it."));
    }
    end_own(context, &caller, request, Some(Cause::Withdrawn)).await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Rejection {
    /// Cancels one's own instead, so that the person who did ask may ask again at once.
    changed_mind: Option<bool>,
}

pub async fn reject(context: &Context) -> Result<Response> {
    let outcome = reject_or_vote(context).await;
    denial::note(context, outcome.as_ref().err(), |record| {
        let record = record.action(Some(ApprovalRequest::APPROVE)).details(json!({"vote": Side::Against}));
        record.target(Some("request"), context.path_id().ok().as_ref())
    })
    .await;
    outcome
}

async fn reject_or_vote(context: &Context) -> Result<Response> {
    let input = parse(context);
    let reads = |_: &Id| {
        input.iter().flat_map(|(id, token, _)| Scene::reads(token).into_iter().chain(Matter::places_of(id))).collect()
    };
    let (caller, snapshot) = authenticate(context, reads).await?;
    let (id, token, Rejection { changed_mind }) = input?;
    let mut request = caller.request(&id, &snapshot)?;
    if request.is_asked_by(&caller.account) {
        // A ticket has been judged with its request.
        if caller.pass().is_none() {
            settle(&context.services, &mut request, context.now).await?;
        }
        let cause = (changed_mind == Some(true)).then_some(Cause::ChangedMind);
        return end_own(context, &caller, request, cause).await.map(Response::ok);
    }
    let definition = context.built_in.iter().find(|action| action.name == ApprovalRequest::APPROVE);
    let wording = Wording::BuiltIn(*definition.ok_or_else(|| Error::internal("approve_request is not built in"))?);
    let scene = Scene::new(context, caller, snapshot, token, ApprovalRequest::voting(&id, Side::Against), wording)?;
    let plan = vote(&scene, request, Side::Against).await;
    scene.spend(plan).await
}

fn parse(context: &Context) -> Result<(Id, Presented, Rejection)> {
    let mut body = input::object(&context.request.body)?;
    Ok((
        context.path_id()?,
        Presented::take_from(&context.request, &mut body)?,
        input::fields_besides(body, &["reauthToken"])?,
    ))
}

async fn end_own(context: &Context, caller: &Caller, request: ApprovalRequest, cause: Option<Cause>) -> Result<Value> {
    caller.require_in_person()?;
    let event = if cause.is_some() { Event::RequestCancelled } else { Event::RequestRejected };
    let view = if caller.pass().is_some() { ApprovalRequest::view_for_its_user } else { ApprovalRequest::view };
    end(context, request, cause, caller.standing(context.now), context.audit(event).by(&caller.account.id), view).await
}

/// With a cause it is cancelled, and otherwise rejected.
async fn end(
    context: &Context,
    mut request: ApprovalRequest,
    cause: Option<Cause>,
    standing: Vec<Write>,
    record: AuditRecord,
    view: fn(&ApprovalRequest) -> Value,
) -> Result<Value> {
    if !request.status.is_open() {
        return Err(request.closed(view(&request)));
    }
    let status = cause.map_or(RequestStatus::Rejected, |_| RequestStatus::Cancelled);
    let transaction = Transaction::of([standing, request.close(status, cause, context.now)?].concat());
    context.services.commit(transaction, request.describe_in(record).details(json!({"cause": cause}))).await?;
    Ok(view(&request))
}
