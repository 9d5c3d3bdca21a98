//! A ticket that a request has brought, and what it is good for.

use super::bearer::bearer_with;
use crate::base::input::Id;
use crate::base::{Code, Error, Result, Timestamp};
use crate::http::Context;
use crate::model::{Account, ApprovalRequest, Binding, Intent, MANAGE_FACTORS, Matter, Purpose, Side, Ticket};
use crate::store::{ItemId, Snapshot, Write};

/// A ticket that exists, with its request. It may have ended.
pub(crate) struct Pass {
    pub ticket: Ticket,
    pub request: Option<ApprovalRequest>,
}

impl Pass {
    /// `None` if the request brings no ticket. The ticket says whose it is, so `also` is read in a second round trip.
    pub async fn presented(
        context: &Context,
        also: impl FnOnce(&Id) -> Vec<ItemId>,
    ) -> Result<Option<(Self, Snapshot)>> {
        let Some(text) = bearer_with(context, Ticket::PREFIX)? else { return Ok(None) };
        let (store, item) = (&context.services.store, ItemId::ticket(&text.digest()));
        let Ticket { stub, purpose, .. } = store.get(item.clone()).await?.ok_or_else(ended)?;
        let id = match &purpose {
            Purpose::Request(id) | Purpose::Vote(id) => Some(id),
            Purpose::Factors { .. } => None,
        };
        let reads = [stub.reads(), vec![ItemId::settings()], also(&stub.account_id)].concat();
        let mut snapshot = store.read(reads.into_iter().chain(id.into_iter().flat_map(Matter::places_of))).await?;
        let request = id.map(|id| ApprovalRequest::find(&snapshot, id)?.ok_or_else(ended)).transpose()?;
        store.complete(&mut snapshot, request.iter().flat_map(ApprovalRequest::reads)).await?;
        Ok(Some((Self { ticket: snapshot.get(&item)?.ok_or_else(ended)?, request }, snapshot)))
    }

    /// Its owner, if the ticket has not ended and is used on the approval page or by no browser at all.
    pub fn admit(&self, context: &Context, snapshot: &Snapshot) -> Result<Account> {
        if context.is_from_another_origin() {
            return Err(Error::forbidden("A ticket works only on the approval page itself."));
        }
        let is_in_time = match (&self.ticket.purpose, &self.request) {
            (Purpose::Factors { expires_at, .. }, _) => context.now < *expires_at,
            (Purpose::Request(_) | Purpose::Vote(_), Some(request)) => {
                request.status.is_open() && request.lapse(snapshot, context.now)?.is_none()
            }
            (Purpose::Request(_) | Purpose::Vote(_), None) => false,
        };
        match is_in_time && self.ticket.stub.why_ended(snapshot)?.is_none() {
            true => Account::find(snapshot, &self.ticket.stub.account_id),
            false if self.is_approvers() => Err(Error::new(
                Code::Unauthorized,
                "This link has ended. If the request is still open, vote in the console.",
            )),
            false => Err(ended()),
        }
    }

    pub fn is_approvers(&self) -> bool {
        matches!(self.ticket.purpose, Purpose::Vote(_))
    }

    pub fn request(&self, id: &Id) -> Result<&ApprovalRequest> {
        (self.request.as_ref().filter(|request| request.id == *id))
            .ok_or_else(|| Error::not_found("request of this ticket", id))
    }

    /// The intent of a proof. Whatever else the client names, it is about this ticket's request.
    pub fn bind(&self, given: Binding) -> Binding {
        let names_factors = given.action.as_deref() == Some(MANAGE_FACTORS) && !self.is_approvers();
        match self.request.as_ref().filter(|_| !names_factors) {
            Some(request) => {
                let against = ApprovalRequest::voting(&request.id, Side::Against);
                match self.is_approvers() && given.params_digest == Some(against.params_digest()) {
                    true => Binding::to(&against),
                    false => Binding::to(&ApprovalRequest::voting(&request.id, Side::For)),
                }
            }
            None => Binding {
                params_digest: given.params_digest.filter(|_| names_factors),
                ..Binding::to(&Intent::on(MANAGE_FACTORS, &self.ticket.stub.account_id))
            },
        }
    }

    pub fn standing(&self, account: &Account, now: Timestamp) -> Vec<Write> {
        let request = self.request.as_ref().map(|request| request.stands(now));
        self.ticket.stub.stands(account).into_iter().chain(request).collect()
    }
}

fn ended() -> Error {
    Error::new(Code::Unauthorized, "This link has expired or has ended. Start again in the application.")
}
