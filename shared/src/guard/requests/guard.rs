//! `POST /api/guard`: finds the request for what is asked, and spends it, reports it or makes another.

use serde_json::{Value, json};

use super::ask::Ask;
use super::ending::settle;
use super::open::{Opening, required};
use crate::access::{authenticate_app, require_active};
use crate::base::{Code, Error, Result, in_minutes};
use crate::http::Context;
use crate::model::{Account, ApprovalRequest, Event, Key, RequestStatus, Settings};
use crate::store::{CommitError, ItemId, Transaction};

/// It succeeds only by spending an approval, in one read and one transaction.
pub async fn guard(context: &Context) -> Result<Value> {
    let ask = Ask::parse(&context.request.body);
    let (key, snapshot) =
        authenticate_app(context, |asker| ask.iter().flat_map(|ask| ask.reads(asker)).collect()).await?;
    let (ask, settings, now) = (ask?, Settings::of(&snapshot)?, context.now);
    let custom = key.admit(&ask.action, &settings)?;
    let (place, return_url) = (ask.place(&key.asker()), key.return_url(ask.return_url.as_deref())?);
    let account = snapshot.get::<Account>(&ItemId::account(&place.account_id))?;
    account.as_ref().map(require_active).transpose()?;
    place.session.require_live(&snapshot)?;

    let found = match &ask.request_id {
        Some(id) => ApprovalRequest::find(&snapshot, id)?,
        None => snapshot.get::<ApprovalRequest>(&place.matter.item_id())?,
    };
    // An item's name holds only half of the digest.
    let found = found.filter(|request| request.matter == place.matter);
    if let Some((request, account)) = found.as_ref().zip(account.as_ref())
        && request.status == RequestStatus::Approved
        && !request.is_late(&settings, now)
        && let Some(answer) = spend(context, &key, &ask, request, account).await?
    {
        return Ok(answer);
    }

    let earlier = match (found, &ask.request_id) {
        (Some(request), _) => Some(settle(&context.services, request, now).await?),
        (None, Some(id)) => return Err(Error::not_found("request for this user, session and intent", id)),
        (None, None) => None,
    };
    if let Some(request) = &earlier {
        let is_named = ask.request_id.is_some();
        match request.status {
            RequestStatus::Approved => return Err(Error::stale()),
            RequestStatus::Pending => return Err(remind(context, &key, request, return_url).await?),
            RequestStatus::Rejected if is_named || now < request.expires_at => return Err(rejected(context, request)),
            RequestStatus::Used | RequestStatus::Cancelled | RequestStatus::Expired if is_named => {
                return Err(request.closed());
            }
            RequestStatus::Used | RequestStatus::Cancelled | RequestStatus::Expired | RequestStatus::Rejected => {}
        }
    }
    Err(Opening { context, key: &key, snapshot: &snapshot, custom, place, return_url }
        .open(ask, account, earlier)
        .await?)
}

/// `None` if a condition failed: another caller has spent it, or something has ended it.
async fn spend(
    context: &Context,
    key: &Key,
    ask: &Ask,
    request: &ApprovalRequest,
    account: &Account,
) -> Result<Option<Value>> {
    let given = request.confirmation.as_ref().ok_or_else(|| Error::internal("an approved request has no approval"))?;
    let mut transaction = Transaction::of(request.spending(context.now)?);
    transaction.extend(request.ticket.stands(account));
    transaction.add(key.used(context.now));
    let record = request.describe_in(context.audit(Event::Action(request.action.clone()))).by(&account.id);
    let details = json!({"keyId": key.id, "method": given.method, "params": request.params.0});
    match context.services.commit(transaction, record.token(Some(given.token_id.clone())).details(details)).await {
        Ok(()) => {}
        Err(CommitError::Conditions(_)) => return Ok(None),
        Err(error) => return Err(error.into()),
    }
    let [target, user_id] = &ask.as_sent;
    Ok(Some(json!({
        "action": ask.intent.action,
        "target": target,
        "params": ask.intent.params,
        "user": {"id": user_id, "email": account.email, "name": account.name},
        "requestId": request.id,
        "approvedBy": [{"id": account.id, "email": account.email, "method": given.method, "at": given.at.to_string()}],
    })))
}

/// The link stays the same, so a page that is open goes on working. It leads back to wherever was named last.
async fn remind(context: &Context, key: &Key, request: &ApprovalRequest, return_url: Option<String>) -> Result<Error> {
    let services = &context.services;
    if let Some(url) = return_url.filter(|url| Some(url) != request.return_url.as_ref()) {
        services
            .store
            .commit(&Transaction::of([request.returning_to(&url, context.now), key.used(context.now)]))
            .await?;
    }
    required(context, request, &services.data_keys.open(request.id.as_str(), &request.sealed_ticket).await?)
}

fn rejected(context: &Context, request: &ApprovalRequest) -> Error {
    let wait = in_minutes(context.now.seconds_until(request.expires_at));
    let message = format!("The request was rejected, and nothing was done. It can be made again in {wait}.");
    Error::new(Code::ApprovalRejected, message).with("request", request.view())
}
