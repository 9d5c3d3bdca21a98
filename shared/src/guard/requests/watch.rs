//! Reading a request and ending it, which need no proof: neither lets anything happen.

use serde::Deserialize;
use serde_json::{Value, json};

use super::ending::{settle, settle_as_read};
use crate::access::{Pass, authenticate_app};
use crate::base::{Code, Error, Result};
use crate::http::Context;
use crate::model::{ApprovalRequest, AuditRecord, Cause, Event, Key, Matter, RequestStatus, Settings};
use crate::proof::detection_from_the_table;
use crate::store::{Snapshot, Transaction, Write};

/// To its asker, or to the holder of its ticket.
pub async fn show(context: &Context) -> Result<Value> {
    match Pass::presented(context, |_| Vec::new()).await? {
        Some((pass, snapshot)) => show_to_person(context, &pass, &snapshot).await,
        None => Ok(of_asker(context).await?.1.view()),
    }
}

/// It holds all that the page needs to open. A ticket that has ended learns only how.
async fn show_to_person(context: &Context, pass: &Pass, snapshot: &Snapshot) -> Result<Value> {
    let request = pass.request(&context.path_id()?)?.clone();
    let request = settle_as_read(&context.services, request, snapshot, context.now).await?;
    if context.is_from_another_origin() {
        return Ok(json!({"status": request.status}));
    }
    let mut view = match request.status.is_open() {
        true => {
            let (account, mut view) = (pass.admit(context, snapshot)?, request.view());
            view["person"] = detection_from_the_table(context, &account, None, &Settings::of(snapshot)?, |_| true);
            view
        }
        false => json!({"id": request.id, "status": request.status, "cause": request.cause}),
    };
    view["app"] = json!(request.requester.name);
    view["returnUrl"] = json!(request.return_url);
    Ok(view)
}

/// The asker withdraws it.
pub async fn cancel(context: &Context) -> Result<Value> {
    let (key, request) = of_asker(context).await?;
    let record = context.audit(Event::RequestCancelled).details(json!({"keyId": key.id}));
    end(context, request, Some(Cause::Withdrawn), vec![key.used(context.now)], record).await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Rejection {
    /// Cancels it instead, so that the person who did ask may ask again at once.
    changed_mind: Option<bool>,
}

pub async fn reject(context: &Context) -> Result<Value> {
    let presented = Pass::presented(context, |_| Vec::new()).await?;
    let (pass, snapshot) =
        presented.ok_or_else(|| Error::new(Code::Unauthorized, "This needs the request's ticket."))?;
    let (account, request) = (pass.admit(context, &snapshot)?, pass.request(&context.path_id()?)?.clone());
    let cause = (context.request.json::<Rejection>()?.changed_mind == Some(true)).then_some(Cause::ChangedMind);
    let event = if cause.is_some() { Event::RequestCancelled } else { Event::RequestRejected };
    end(context, request, cause, pass.standing(&account, context.now), context.audit(event).by(&account.id)).await
}

/// With a cause it is cancelled, and otherwise rejected.
async fn end(
    context: &Context,
    mut request: ApprovalRequest,
    cause: Option<Cause>,
    standing: Vec<Write>,
    record: AuditRecord,
) -> Result<Value> {
    if !request.status.is_open() {
        return Err(request.closed());
    }
    let mut transaction = Transaction::of(standing);
    transaction.extend(request.close(cause.map_or(RequestStatus::Rejected, |_| RequestStatus::Cancelled), cause)?);
    context.services.commit(transaction, request.describe_in(record).details(json!({"cause": cause}))).await?;
    Ok(request.view())
}

async fn of_asker(context: &Context) -> Result<(Key, ApprovalRequest)> {
    let id = context.path_id();
    let (key, snapshot) = authenticate_app(context, |_| id.iter().flat_map(Matter::places_of).collect()).await?;
    let id = id?;
    let request = ApprovalRequest::find(&snapshot, &id)?.filter(|request| request.is_from(&key.asker()));
    let request = request.ok_or_else(|| Error::not_found("request of this key's name", &id))?;
    key.require_action(&request.action)?;
    Ok((key, settle(&context.services, request, context.now).await?))
}
