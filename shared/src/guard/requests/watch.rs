//! Reading a request, which spends nothing.

use serde_json::{Value, json};

use super::ending::{settle, settle_as_read};
use crate::access::{Caller, Pass, authenticate, authenticate_key, brings_key};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{ApprovalRequest, Key, Matter, Method, Settings};
use crate::proof::detection_from_the_table;
use crate::store::Snapshot;

/// To its asker, to its approvers, and to the holder of one of its tickets.
pub async fn show(context: &Context) -> Result<Value> {
    if let Some((pass, snapshot)) = Pass::presented(context, |_| Vec::new()).await? {
        return show_on_the_page(context, &pass, &snapshot).await;
    }
    if brings_key(context)? {
        return Ok(of_key(context).await?.1.view());
    }
    let (Caller { account, .. }, request, snapshot) = of_session(context).await?;
    context.note_activity().await;
    request.view_for(&account, context.grants(&account), &snapshot)
}

/// It holds all that the page needs to open. A ticket whose request has ended learns only how.
async fn show_on_the_page(context: &Context, pass: &Pass, snapshot: &Snapshot) -> Result<Value> {
    let mut request = pass.request(&context.path_id()?)?.clone();
    settle_as_read(&context.services, &mut request, snapshot, context.now).await?;
    if context.is_from_another_origin() {
        return Ok(json!({"status": request.status}));
    }
    let mut view = match request.status.is_open() {
        true => {
            let account = pass.admit(context, snapshot)?;
            let mut view = request.view_for(&account, context.grants(&account), snapshot)?;
            let accepts = |method: Method| method.can_vote() || !pass.is_approvers();
            view["person"] = detection_from_the_table(context, &account, None, &Settings::of(snapshot)?, accepts);
            view
        }
        false => json!({"id": request.id, "status": request.status, "cause": request.cause}),
    };
    view["viewer"] = json!(if pass.is_approvers() { "approver" } else { "asker" });
    view["app"] = json!(request.requester.name());
    view["returnUrl"] = json!(request.return_url.filter(|_| !pass.is_approvers()));
    Ok(view)
}

/// The request in the path, with its true status, if the key's name made it.
pub(super) async fn of_key(context: &Context) -> Result<(Key, ApprovalRequest)> {
    let id = context.path_id();
    let (key, snapshot) = authenticate_key(context, |_| id.iter().flat_map(Matter::places_of).collect()).await?;
    let id = id?;
    let request = ApprovalRequest::find(&snapshot, &id)?.filter(|request| request.requester.is_holder_of(&key));
    let mut request = request.ok_or_else(|| Error::not_found("request of this key's name", &id))?;
    key.require_action(&request.action)?;
    settle(&context.services, &mut request, context.now).await?;
    Ok((key, request))
}

/// Likewise, if the caller may see it.
pub(super) async fn of_session(context: &Context) -> Result<(Caller, ApprovalRequest, Snapshot)> {
    let id = context.path_id();
    let (caller, mut snapshot) = authenticate(context, |_| id.iter().flat_map(Matter::places_of).collect()).await?;
    caller.require_signed_in()?;
    let (id, services) = (id?, &context.services);
    let mut request = caller.request(&id, &snapshot)?;
    if !request.is_shown_to(&caller.account, context.grants(&caller.account)) {
        return Err(Error::not_found("request", id));
    }
    services.store.complete(&mut snapshot, request.reads()).await?;
    settle_as_read(services, &mut request, &snapshot, context.now).await?;
    Ok((caller, request, snapshot))
}
