//! What every handler is given, and how a handler is run.

use std::net::IpAddr;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use serde_json::json;

use super::request::Request;
use super::response::Response;
use crate::base::input::Id;
use crate::base::{Code, Error, Result, Secret, Timestamp};
use crate::effects::Services;
use crate::model::{Account, AuditRecord, Definition, Event, Grants, Policy, Ticket};
use crate::platform::Metric;
use crate::store::{Attempt, Backoff, CommitError, Transaction, Write};

/// Below the function's own time-out, so that the caller gets our answer and not the gateway's.
const DEADLINE: Duration = Duration::from_secs(20);
const MAX_USER_AGENT_CHARACTERS: usize = 256;

/// Whose tickets may stand in for a session. To a function that takes none, a ticket is no credential at all.
#[derive(Clone, Copy, PartialEq)]
pub enum Tickets {
    None,
    /// Not an approver's, which a mailbox is enough to get.
    OfAppUsers,
    All,
}

/// One request, and the moment at which it is judged.
pub struct Context {
    pub services: Arc<Services>,
    pub request: Request,
    pub now: Timestamp,
    /// Every built-in action. It is passed in, because some of them need the list that they are on.
    pub built_in: &'static [Definition],
    pub(crate) ip: Option<IpAddr>,
    /// What stands for this request in any counter, however often its handler is run.
    pub(crate) attempt: Attempt,
    /// What stood for the route's `{id}`, not yet checked.
    pub(crate) path_parameter: Option<String>,
    pub(crate) admits_newcomers: bool,
    pub(crate) tickets: Tickets,
    /// The write that notes the caller's activity, kept for a request that commits no transaction to hold it.
    activity: Mutex<Option<Write>>,
    /// Whose credential the request holds. It is for the trail alone, and known even if that is then refused.
    pub(crate) sender: OnceLock<Id>,
    /// Who acts in their name, by the provider's word.
    pub(crate) impersonator: OnceLock<String>,
}

impl Context {
    pub fn new(services: Arc<Services>, request: Request) -> Self {
        let (now, ip) = (services.clock.now(), request.client_ip(services.config.forwarding.as_ref()));
        Self {
            services,
            request,
            now,
            built_in: &[],
            ip,
            attempt: Attempt::new(now),
            path_parameter: None,
            admits_newcomers: false,
            tickets: Tickets::None,
            activity: Mutex::default(),
            sender: OnceLock::new(),
            impersonator: OnceLock::new(),
        }
    }

    pub fn path_id(&self) -> Result<Id> {
        Id::from_field("id", self.path_parameter.as_deref().unwrap_or_default())
    }

    pub fn policy(&self) -> &Policy {
        &self.services.config.policy
    }

    /// What the holder of `account` may do and see.
    pub fn grants(&self, account: &Account) -> &Grants {
        // No role has the empty name, so that is granted nothing.
        self.policy().grants(if account.app.is_some() { "" } else { account.role.as_str() })
    }

    pub(crate) fn user_agent(&self) -> Option<String> {
        Some(self.request.header("user-agent")?.chars().take(MAX_USER_AGENT_CHARACTERS).collect())
    }

    pub(crate) fn audit(&self, event: Event) -> AuditRecord {
        let impersonation = self.impersonator.get().map(|subject| json!({"impersonator": subject}));
        AuditRecord::new(event, self.now).seen_from(self.ip, self.user_agent()).details(json!(impersonation))
    }

    /// Browsers name the page's origin on every write, and another site cannot forge it.
    pub(crate) fn require_allowed_origin(&self) -> Result<()> {
        let Some(origin) = self.request.header("origin") else {
            return Err(Error::forbidden(
                "A write that is authenticated by cookie needs an Origin header. Scripts should use a bearer token.",
            ));
        };
        match self.services.config.allowed_origins.contains(&origin) || self.own_origin() == Some(origin) {
            true => Ok(()),
            false => Err(Error::forbidden("This Origin is not allowed. The operator can add it to AllowedOrigins.")),
        }
    }

    pub(crate) fn own_origin(&self) -> Option<String> {
        self.request.domain_name.as_ref().map(|domain| format!("https://{domain}"))
    }

    /// Never `SITE_URL`'s, where a script that is injected into the adopter's pages could change what is shown.
    pub(crate) fn page_origin(&self) -> Result<String> {
        (self.services.config.page_origin.clone().or_else(|| self.own_origin()))
            .ok_or_else(|| Error::internal("the event names no domain, and PAGE_ORIGIN is not set"))
    }

    pub(crate) fn page_url(&self, page: &str, ticket: &Secret) -> Result<String> {
        Ok(Ticket::url(&self.page_origin()?, page, ticket))
    }

    /// Whether a browser sent this for some other page than the approval page's origin has.
    pub(crate) fn is_from_another_origin(&self) -> bool {
        self.request.header("origin").is_some_and(|origin| !self.page_origin().is_ok_and(|page| page == origin))
            || self.request.header("sec-fetch-site").is_some_and(|site| site != "same-origin")
    }

    pub(crate) fn keep_activity(&self, write: Write) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = Some(write);
    }

    pub(crate) fn take_activity(&self) -> Option<Write> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// In a transaction, because most roles may write a session in no other way. A failure only makes the session
    /// seem older than it is.
    pub(crate) async fn note_activity(&self) {
        let Some(write) = self.take_activity() else { return };
        match self.services.store.commit(&Transaction::of([write])).await {
            Ok(()) | Err(CommitError::Conditions(_)) => {}
            Err(error) => self.services.report_fault("a session's activity could not be noted", &error.into()),
        }
    }

    /// Runs a handler, again from the start whenever what it read went stale, within the deadline.
    pub(crate) async fn judge<T, F: Future<Output = Result<T>>>(&self, handler: impl Fn() -> F) -> Result<T> {
        let tries = async {
            let mut backoff = Backoff::new();
            loop {
                match handler().await {
                    Err(error) if error.0.rerun && backoff.wait().await => {}
                    // Someone who is refused or challenged is using their session all the same.
                    Err(refusal) if refusal.0.cause.is_none() => {
                        self.note_activity().await;
                        return Err(refusal);
                    }
                    outcome => return outcome,
                }
            }
        };
        tokio::time::timeout(DEADLINE, tries).await.unwrap_or_else(|_| match self.request.method.is_safe() {
            true => Err(Error::unavailable("the deadline passed")),
            false => Err(Error::outcome_unknown("the deadline passed")),
        })
    }

    pub(crate) fn answer_error(&self, error: &Error) -> Response {
        if let Some(cause) = &error.0.cause {
            tracing::error!(requestId = self.request.id, error = error.code(), cause, "request failed");
            let metric =
                if error.is(Code::ProviderUnavailable) { Metric::ProviderErrors } else { Metric::ServerErrors };
            self.services.count(&[(metric, 1)]);
        }
        Response::error(error, &self.request.path, &self.request.id)
    }
}
