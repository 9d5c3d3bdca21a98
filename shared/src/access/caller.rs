//! Someone who has been found to be signed in.

use super::pass::Pass;
use super::session::{Session, revocation};
use crate::base::input::{Email, Id};
use crate::base::{Code, Error, Result, Timestamp};
use crate::http::Context;
use crate::model::{Account, ApprovalRequest, AuditRecord, Policy};
use crate::store::{Attempt, Snapshot, Write};

/// A person who is signed in, or who holds a live ticket. Only `authenticate` makes one.
pub struct Caller {
    pub account: Account,
    pub(super) holds: Holding,
    pub(super) standing: Standing,
}

pub(super) enum Holding {
    Session(Box<Session>),
    Ticket(Box<Pass>),
}

pub(super) enum Standing {
    Full,
    Impersonated,
    /// Known to the provider, but without an account yet, in a function that may not make one.
    Newcomer,
}

impl Caller {
    pub fn require(&self, policy: &Policy, permission: &str) -> Result<()> {
        match self.pass().is_none() && policy.allows(self.account.role.as_str(), permission) {
            true => Ok(()),
            false => Err(lacks(permission)),
        }
    }

    pub fn require_admin(&self, policy: &Policy) -> Result<()> {
        match self.pass().is_none() && policy.is_admin(&self.account.role) {
            true => Ok(()),
            false => Err(Error::forbidden("Admin role required.")),
        }
    }

    /// Whoever is impersonating an account cannot prove that they are its owner.
    pub(crate) fn require_in_person(&self) -> Result<()> {
        match self.standing {
            Standing::Impersonated => Err(Error::forbidden("An impersonated session cannot re-authenticate.")),
            Standing::Full | Standing::Newcomer => Ok(()),
        }
    }

    pub(crate) fn is_newcomer(&self) -> bool {
        matches!(self.standing, Standing::Newcomer)
    }

    pub(crate) fn session(&self) -> Result<&Session> {
        match &self.holds {
            Holding::Session(session) => Ok(session),
            Holding::Ticket(_) => Err(Error::forbidden("This needs a session, and a ticket is none.")),
        }
    }

    /// For a route to which a ticket is no credential, in a function that takes them elsewhere.
    pub(crate) fn require_signed_in(&self) -> Result<()> {
        self.pass()
            .map_or(Ok(()), |_| Err(Error::new(Code::Unauthorized, "A ticket does not work here. Sign in first.")))
    }

    pub(crate) fn pass(&self) -> Option<&Pass> {
        match &self.holds {
            Holding::Session(_) => None,
            Holding::Ticket(pass) => Some(pass),
        }
    }

    /// The session's id or the ticket's. A token or a code is good only under the one that it was made under.
    pub(crate) fn session_id(&self) -> &Id {
        match &self.holds {
            Holding::Session(session) => &session.id,
            Holding::Ticket(pass) => &pass.ticket.id,
        }
    }

    /// What the first release calls this session, if that is not its id.
    pub(crate) fn first_session_id(&self) -> Option<&Id> {
        self.session().ok()?.first_id.as_ref()
    }

    /// The address that detection would try to give the account in place of its placeholder. It is not theirs yet.
    pub(crate) fn offered_address(&self) -> Option<&Email> {
        self.session().ok()?.offered_address.as_ref()
    }

    /// With a ticket there is only its own. With a session, `snapshot` must hold `Matter::places_of` this id, and
    /// finding a request gives no right to see it.
    pub(crate) fn request(&self, id: &Id, snapshot: &Snapshot) -> Result<ApprovalRequest> {
        match self.pass() {
            Some(pass) => pass.request(id).cloned(),
            None => ApprovalRequest::find(snapshot, id)?.ok_or_else(|| Error::not_found("request", id)),
        }
    }

    /// Holds only while the account, and the session or ticket, stand as they did when the caller was judged.
    pub(crate) fn standing(&self, now: Timestamp) -> Vec<Write> {
        match &self.holds {
            Holding::Session(session) => [vec![self.account.sessions_stand()], session.standing(now)].concat(),
            Holding::Ticket(pass) => pass.standing(&self.account, now),
        }
    }

    /// The count whose last failure ends a session: ours, a provider's or an application's.
    pub(crate) fn count_failure_of_session(&self, attempt: &Attempt) -> Option<Write> {
        match &self.holds {
            Holding::Session(session) => Some(session.count_failure(attempt)),
            Holding::Ticket(pass) => Some(pass.ticket.stub.app_session.as_ref()?.count_failure(attempt)),
        }
    }

    pub(crate) fn revocation(&self, context: &Context, reason: &str) -> AuditRecord {
        revocation(context, &self.account.id, self.session_id(), reason)
    }
}

pub(crate) fn lacks(permission: &str) -> Error {
    Error::forbidden(format!("Your role lacks the permission {permission}.")).with("permission", permission.into())
}

pub(super) fn expired() -> Error {
    Error::new(Code::TokenExpired, "The access token has expired. Refresh it.")
}

pub(super) fn ended() -> Error {
    Error::new(Code::Unauthorized, "Your session has ended. Sign in again.")
}
