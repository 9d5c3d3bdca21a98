//! Making a request, with its ticket, and the account of a user who is new.

use serde_json::json;

use super::ask::{Ask, Place};
use crate::base::input::Attributes;
use crate::base::{Code, Error, Result, Secret, in_minutes};
use crate::http::Context;
use crate::model::{
    Account, ApprovalRequest, CustomAction, Description, Event, Grants, Intent, Key, Purpose, Reader, RequestStatus,
    Requester, Ticket, Trail, Wording,
};
use crate::store::{Snapshot, Transaction, Write};

/// With the params, it must fit in DynamoDB's 400 KB.
const MAX_DESCRIPTION_BYTES: usize = 256 * 1024;
/// What `Retry-After` tells a caller who waits for a person.
const POLL_SECONDS: u64 = 2;

pub(super) struct Opening<'a> {
    pub context: &'a Context,
    pub key: &'a Key,
    pub snapshot: &'a Snapshot,
    pub custom: &'a CustomAction,
    pub place: Place,
    pub return_url: Option<String>,
}

impl Opening<'_> {
    /// Gives the answer that sends the person to approve it. `earlier` is closed.
    pub async fn open(self, ask: Ask, account: Option<Account>, earlier: Option<ApprovalRequest>) -> Result<Error> {
        let Self { context, key, .. } = self;
        let (now, mut records) = (context.now, Vec::new());
        let mut transaction = Transaction::of([key.used(now), self.count()?]);
        let account = match account {
            Some(account) => account,
            None => {
                let account = ask.profile?.account(key, ask.user_id.clone(), now)?;
                transaction.extend(account.creation()?);
                records.push(key.vouching_for(&account, context.audit(Event::AppUserCreated)));
                account
            }
        };
        let id = self.place.matter.new_request_id();
        let (text, ticket) =
            Ticket::draw(&account, key, Some(self.place.session.clone()), Purpose::Request(id.clone()))?;
        let notes = [("Application", Some(key.scope.name.as_str())), ("Reason", ask.reason.as_deref())];
        let request = ApprovalRequest {
            sealed_ticket: context.services.data_keys.seal(id.as_str(), &text).await?,
            id,
            description: self.describe(&ask.intent, &account, &notes)?,
            matter: self.place.matter,
            status: RequestStatus::Pending,
            cause: None,
            action: ask.intent.action,
            target: ask.intent.target,
            params: Attributes(ask.intent.params),
            reason: ask.reason,
            requester: Requester {
                kind: key.scope.kind,
                name: key.scope.name.clone(),
                user_id: ask.user_id,
                user_email: account.email,
                user_name: account.name,
            },
            ticket: ticket.stub.clone(),
            return_url: self.return_url,
            confirmation: None,
            attempt: context.attempt.clone(),
            created_at: now,
            expires_at: now.plus(ApprovalRequest::LIFE),
        };
        transaction.extend(request.creation(earlier.as_ref())?);
        transaction.add(ticket.creation(now)?);
        let record = request.describe_in(context.audit(Event::RequestCreated)).by(&account.id);
        records.push(record.details(json!({"keyId": key.id, "params": request.params.0, "reason": request.reason})));
        let answer = required(context, &request, &text)?;
        context.services.commit(transaction, Trail(records)).await?;
        Ok(answer)
    }

    fn count(&self) -> Result<Write> {
        let limit = ApprovalRequest::limit(&self.place.account_id);
        let open = self.snapshot.get_or_default(&limit.counter)?;
        limit.admit(&open, &self.context.attempt).ok_or_else(|| {
            let wait = limit.retry_after(&open, self.context.now);
            let message =
                format!("Too many requests are waiting for approval. Finish one, or wait {}.", in_minutes(wait));
            Error::new(Code::TooManyAttempts, message).retry_after(wait)
        })
    }

    /// The ids are the application's, so none is looked up here. The field rules are about roles, which its users lack.
    fn describe(&self, intent: &Intent, account: &Account, notes: &[(&str, Option<&str>)]) -> Result<Description> {
        let (grants, nothing) = (Grants::hiding_nothing(), Snapshot::default());
        let reader = Reader::new(account, &grants, &nothing);
        let description = Wording::Custom(self.custom.clone()).describe(intent, &reader, notes)?;
        match json!(description).to_string().len() <= MAX_DESCRIPTION_BYTES {
            true => Ok(description),
            false => Err(Error::invalid("params", "would take more than 256 KiB to show to the person")),
        }
    }
}

pub(super) fn required(context: &Context, request: &ApprovalRequest, ticket: &Secret) -> Result<Error> {
    let mut view = request.view();
    view["url"] = json!(context.page_url(request.id.as_str(), ticket)?);
    let message = "This needs approval. Send the person to `request.url`, and then ask again.";
    Ok(Error::new(Code::ApprovalRequired, message).with("request", view).retry_after(POLL_SECONDS))
}
