//! From a Lambda event to a handler and back. The local server takes the same path.

mod event;
mod forwarding;
mod function;
mod request;
mod response;
#[path = "../platform/lambda.rs"]
mod runtime;

use std::net::IpAddr;
use std::sync::Arc;

pub use function::{Function, Handler, Route};
pub use lambda_http::request::LambdaRequest;
pub use request::Request;
pub use response::Response;
pub use runtime::run_lambda;

use crate::audit::{AuditRecord, Event};
use crate::clock::Timestamp;
use crate::error::{Error, Result};
use crate::input::Id;
use crate::limit::Attempt;
use crate::services::Services;

const MAX_USER_AGENT_CHARACTERS: usize = 256;

/// One request, and the moment at which it is judged.
pub struct Context {
    pub services: Arc<Services>,
    pub request: Request,
    pub now: Timestamp,
    pub(crate) ip: Option<IpAddr>,
    /// What stands for this request in any counter, however often its handler is run.
    pub(crate) attempt: Attempt,
    /// What stood for the route's `{id}`, not yet checked.
    pub(crate) path_parameter: Option<String>,
    pub(crate) admits_newcomers: bool,
}

impl Context {
    pub fn new(services: Arc<Services>, request: Request) -> Self {
        let (now, ip) = (services.clock.now(), request.client_ip(services.config.forwarding.as_ref()));
        Self { services, request, now, ip, attempt: Attempt::new(now), path_parameter: None, admits_newcomers: false }
    }

    pub fn path_id(&self) -> Result<Id> {
        Id::from_field("id", self.path_parameter.as_deref().unwrap_or_default())
    }

    pub(crate) fn user_agent(&self) -> Option<String> {
        Some(self.request.header("user-agent")?.chars().take(MAX_USER_AGENT_CHARACTERS).collect())
    }

    pub(crate) fn audit(&self, event: Event) -> AuditRecord {
        AuditRecord::new(event, self.now).seen_from(self.ip, self.user_agent())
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
}
