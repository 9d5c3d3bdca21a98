//! An application's asking. Its own user approves first, and then the approvers if the action has a rule.

use serde_json::{Value, json};

use super::answers::{require_replaceable, sent_for_approval, sent_to_the_page};
use super::ask::Vouching;
use super::asking::Asking;
use super::ending::settle;
use super::panel::{Convening, count};
use crate::access::require_active;
use crate::base::{Error, Result};
use crate::model::{
    Account, ApprovalRequest, Basis, Description, Event, Grants, Purpose, Reader, RequestStatus, Requester, Ticket,
    Wording,
};
use crate::store::{ItemId, Snapshot, Transaction};

pub(super) async fn ask(asking: Asking<'_>, mut vouching: Vouching) -> Result<Value> {
    let Asking { context, key, snapshot, .. } = &asking;
    vouching.return_url = key.return_url(vouching.return_url.as_deref())?;
    let account = snapshot.get::<Account>(&ItemId::account(&key.asker().account_id(&vouching.user_id)))?;
    if let Some(account) = &account {
        require_active(account)?;
        vouching.profile.require_address_of(account)?;
    }
    vouching.session(&key.asker()).require_live(snapshot)?;

    let mut earlier = asking.earlier()?;
    if let Some(request) = &mut earlier {
        if let Some((ticket, account)) = request.ticket.as_ref().zip(account.as_ref())
            && request.is_ready(snapshot, context.now)?
            && asking.spend(request, ticket.stands(account)).await?
        {
            let user = json!({"id": vouching.user_id_as_sent, "email": account.email, "name": account.name});
            return Ok(asking.ask.answer(request, user));
        }
        settle(&context.services, request, context.now).await?;
        if request.status == RequestStatus::Pending {
            return Err(remind(&asking, request, vouching.return_url).await?);
        }
        require_replaceable(request, asking.ask.request_id.is_some(), context.now)?;
    }
    Err(open(asking, vouching, account, earlier).await?)
}

/// The link stays the same, so a page that is open goes on working. It leads back to wherever was named last.
async fn remind(
    Asking { context, key, .. }: &Asking<'_>,
    request: &ApprovalRequest,
    return_url: Option<String>,
) -> Result<Error> {
    let services = &context.services;
    if let Some(url) = return_url.filter(|url| Some(url) != request.return_url.as_ref()) {
        services
            .store
            .commit(&Transaction::of([request.returning_to(&url, context.now), key.used(context.now)]))
            .await?;
    }
    let sealed =
        request.sealed_ticket.as_ref().ok_or_else(|| Error::internal("an application's request has no ticket"))?;
    // A request can wait for its approvers for longer than a data key lasts, and its user needs no link then.
    if !request.awaits_its_user() && services.data_keys.find(sealed.key_id()).await?.is_none() {
        return Ok(sent_for_approval(request));
    }
    sent_to_the_page(context, request, &services.data_keys.open(request.id.as_str(), sealed).await?)
}

/// Makes the request, its ticket, and the account of a user who is new. It gives the answer that sends them to approve.
async fn open(
    mut asking: Asking<'_>,
    vouching: Vouching,
    account: Option<Account>,
    earlier: Option<ApprovalRequest>,
) -> Result<Error> {
    let (context, key, mut writes, mut records) = (asking.context, &asking.key, Vec::new(), Vec::new());
    let session = vouching.session(&key.asker());
    let account = match account {
        Some(account) => account,
        None => {
            let account = vouching.profile.account(key, vouching.user_id.clone(), context.now)?;
            writes.extend(account.creation()?);
            records.push(key.vouching_for(&account, context.audit(Event::AppUserCreated)));
            account
        }
    };
    let requester = Requester::App {
        name: key.scope.name.clone(),
        user_id: vouching.user_id,
        user_email: account.email.clone(),
        user_name: account.name.clone(),
    };
    let (intent, reason, description) =
        (asking.ask.intent.clone(), asking.ask.reason.clone(), describe(&asking, &account)?);
    let mut request =
        ApprovalRequest::new(asking.matter.clone(), requester, intent, description, reason, &context.attempt);
    let (text, ticket) = Ticket::draw(&account, Some(key), Some(session), Purpose::Request(request.id.clone()))?;
    request.sealed_ticket = Some(context.services.data_keys.seal(request.id.as_str(), &text).await?);
    (request.ticket, request.return_url) = (Some(ticket.stub.clone()), vouching.return_url);

    match asking.settings.ruling_on(&request.action, &request.params.0) {
        Some(ruling) => {
            let convening = Convening {
                rulings: vec![ruling],
                target_type: "custom",
                basis: Basis::default().digest(),
                for_asker: None,
                hides_addresses: false,
            };
            writes.extend(convening.convene(context, &mut request, &mut asking.snapshot).await?);
        }
        None => {
            let (limit, problem) =
                (ApprovalRequest::limit(&account.id), "are waiting for approval. Finish one, or wait");
            writes.push(count(context, &limit, &request.attempt, &asking.snapshot, problem)?);
        }
    }
    writes.push(ticket.creation(request.last_moment())?);
    let answer = sent_to_the_page(context, &request, &text)?;
    asking.open(&request, earlier, writes, records).await?;
    Ok(answer)
}

/// The ids are the application's, so none is looked up here. The field rules are about roles, which its users lack.
fn describe(Asking { key, ask, custom, .. }: &Asking<'_>, account: &Account) -> Result<Description> {
    let (grants, nothing) = (Grants::hiding_nothing(), Snapshot::default());
    let own = [("Application", Some(key.scope.name.as_str())), ("Reason", ask.reason.as_deref())];
    let notes = [&own[..], &ApprovalRequest::NOTES].concat();
    Wording::Custom(custom.clone()).describe(&ask.intent, &Reader::new(Some(account), &grants, &nothing), &notes)
}
