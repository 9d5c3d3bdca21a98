//! The audit trail. Records are only ever added, and each is also a log line.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::clock::Timestamp;
use crate::error::Result;
use crate::input::{Attributes, Id};
use crate::metrics::Metric;
use crate::services::Services;
use crate::store::{Index, Key, Listing, Page, Paging, Write};

const LIST: &str = "AUDIT";

#[derive(Clone)]
pub enum Event {
    ReauthSuccess,
    ReauthFailed,
    /// An action was asked for without a token, which is how every dialog begins.
    ReauthRequired,
    ReauthTokenInvalid,
    /// The table would not take an action's transaction. That is our fault, and says nothing of the token.
    WriteRefused,
    LoginSuccess,
    LoginFailed,
    Logout,
    ResetRequest,
    ResetComplete,
    SessionRevoked,
    RoleChanged,
    Action(String),
    /// A change that needs no token, or that an operator's command made.
    Other(&'static str),
}

impl Event {
    fn name(&self) -> String {
        let name = match self {
            Self::ReauthSuccess => "REAUTH_SUCCESS",
            Self::ReauthFailed => "REAUTH_FAILED",
            Self::ReauthRequired => "REAUTH_REQUIRED",
            Self::ReauthTokenInvalid => "REAUTH_TOKEN_INVALID",
            Self::WriteRefused => "server.write_refused",
            Self::LoginSuccess => "auth.login.success",
            Self::LoginFailed => "auth.login.failed",
            Self::Logout => "auth.logout",
            Self::ResetRequest => "auth.password.reset_request",
            Self::ResetComplete => "auth.password.reset_complete",
            Self::SessionRevoked => "auth.session.revoked",
            Self::RoleChanged => "auth.role.changed",
            Self::Action(action) => return format!("action.{action}"),
            Self::Other(name) => name,
        };
        name.to_owned()
    }

    /// The zeros let an alarm return to OK, which it does slowly on missing data.
    fn metrics(&self) -> &'static [(Metric, u32)] {
        match self {
            Self::ReauthSuccess => &[(Metric::ReauthSucceeded, 1), (Metric::ReauthFailed, 0)],
            Self::ReauthFailed => &[(Metric::ReauthSucceeded, 0), (Metric::ReauthFailed, 1)],
            Self::ReauthTokenInvalid => &[(Metric::ReauthTokenInvalid, 1)],
            Self::Action(_) | Self::RoleChanged => &[(Metric::GuardedActions, 1), (Metric::ReauthTokenInvalid, 0)],
            _ => &[],
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AuditRecord {
    id: Id,
    time: Timestamp,
    event: String,
    action: Option<String>,
    actor_id: Option<Id>,
    target_type: Option<String>,
    target_id: Option<Id>,
    ip: Option<String>,
    user_agent: Option<String>,
    token_id: Option<String>,
    details: Attributes,
    #[serde(skip)]
    metrics: &'static [(Metric, u32)],
}

/// The records of one transaction.
pub(crate) struct Trail(pub Vec<AuditRecord>);

impl From<AuditRecord> for Trail {
    fn from(record: AuditRecord) -> Self {
        Self(vec![record])
    }
}

impl AuditRecord {
    pub(crate) fn new(event: Event, time: Timestamp) -> Self {
        Self {
            id: Id::ordered("aud"),
            time,
            event: event.name(),
            action: None,
            actor_id: None,
            target_type: None,
            target_id: None,
            ip: None,
            user_agent: None,
            token_id: None,
            details: Attributes::default(),
            metrics: event.metrics(),
        }
    }

    pub(crate) fn seen_from(self, ip: Option<IpAddr>, user_agent: Option<String>) -> Self {
        Self { ip: ip.map(|ip| ip.to_string()), user_agent, ..self }
    }

    pub(crate) fn by(self, actor: &Id) -> Self {
        Self { actor_id: Some(actor.clone()), ..self }
    }

    pub(crate) fn action(self, action: Option<&str>) -> Self {
        Self { action: action.map(str::to_owned), ..self }
    }

    pub(crate) fn target(self, kind: Option<&str>, id: Option<&Id>) -> Self {
        Self { target_type: kind.map(str::to_owned), target_id: id.cloned(), ..self }
    }

    pub(crate) fn on_user(self, id: &Id) -> Self {
        self.target(Some("user"), Some(id))
    }

    pub(crate) fn token(self, token_id: Option<String>) -> Self {
        Self { token_id, ..self }
    }

    /// Adds the fields of a JSON object to `details`.
    pub(crate) fn details(mut self, details: Value) -> Self {
        if let Value::Object(details) = details {
            self.details.0.extend(details);
        }
        self
    }

    pub fn view(&self) -> Value {
        let mut view = json!(self);
        view["time"] = json!(self.time.to_string());
        view["details"] = json!(self.details.0);
        view
    }

    pub(crate) fn write(&self) -> Result<Write> {
        let mut write = Write::put_fresh(Key::audit(&self.id), self)?
            .ordered_by(format!("{} {}", self.time.sortable(), self.id))
            .listed_in_shard_of(Index::Kind, LIST)
            .listed_in_shard_of(Index::Event, &list(&self.event));
        if let Some(action) = &self.action {
            write = write.listed_in_shard_of(Index::Action, &list(action));
        }
        if let Some(actor) = &self.actor_id {
            write = write.listed_in(Index::Owner, list(actor.as_str()));
        }
        if let Some(target) = &self.target_id {
            write = write.listed_in(Index::Target, list(target.as_str()));
        }
        Ok(write)
    }

    pub(crate) fn publish(&self, services: &Services) {
        let mut line = self.view();
        line["level"] = json!("INFO");
        line["timestamp"] = line["time"].clone();
        line["message"] = json!("audit");
        (services.output)(&line.to_string());
        if !self.metrics.is_empty() {
            services.count(self.metrics);
        }
    }
}

/// Every part that is given must match. `from` and `to` are inclusive.
#[derive(Default)]
pub struct AuditFilter {
    pub event: Option<String>,
    pub action: Option<Id>,
    pub actor: Option<Id>,
    pub target: Option<Id>,
    pub from: Option<Timestamp>,
    pub to: Option<Timestamp>,
}

impl AuditFilter {
    /// Reads `event`, `action`, `actor`, `target`, `from` and `to`. A date alone means that whole day, in UTC.
    pub fn parse<'a>(field: impl Fn(&str) -> Option<&'a str>) -> Result<Self> {
        let id = |name| field(name).map(|text| Id::from_field(name, text)).transpose();
        let time = |name, time_of_day: &str| {
            // An unescaped "+" in a query string arrives as a space.
            let parse = |text: &str| {
                Timestamp::parse(text)
                    .or_else(|| Timestamp::parse(&text.replace(' ', "+")))
                    .or_else(|| Timestamp::parse(&format!("{text}T{time_of_day}Z")))
            };
            let malformed = || {
                crate::Error::invalid(name, "must be a date such as 2026-12-21, or a time such as 2026-12-21T09:30:00Z")
            };
            field(name).map(|text| parse(text).ok_or_else(malformed)).transpose()
        };
        if field("event").is_some_and(|event| event.len() > 200) {
            return Err(crate::Error::invalid("event", "must be at most 200 bytes long"));
        }
        // Event names are upper case if they begin so, and otherwise lower case.
        let event = field("event").map(|event| match event.to_uppercase() {
            upper if upper.starts_with("REAUTH_") => upper,
            _ => event.to_lowercase(),
        });
        Ok(Self {
            event,
            action: id("action")?,
            actor: id("actor")?,
            target: id("target")?,
            from: time("from", "00:00:00")?,
            to: time("to", "23:59:59.999")?,
        })
    }

    /// Newest first, from the index that is likely to hold the fewest other records.
    pub async fn page(&self, services: &Services, paging: &Paging) -> Result<Page<AuditRecord>> {
        let listing = match self {
            Self { target: Some(target), .. } => Listing::single("audit", Index::Target, list(target.as_str())),
            Self { actor: Some(actor), .. } => Listing::single("audit", Index::Owner, list(actor.as_str())),
            Self { action: Some(action), .. } => Listing::sharded("audit", Index::Action, &list(action.as_str())),
            Self { event: Some(event), .. } => Listing::sharded("audit", Index::Event, &list(event)),
            _ => Listing::sharded("audit", Index::Kind, LIST),
        };
        let listing = listing
            .newest_first()
            .between(self.from.map(Timestamp::sortable), self.to.map(|to| format!("{}~", to.sortable())));
        services.store.page(listing, paging, |record| self.matches(record)).await
    }

    fn matches(&self, record: &AuditRecord) -> bool {
        self.event.as_ref().is_none_or(|event| *event == record.event)
            && self.action.as_ref().is_none_or(|action| Some(action.as_str()) == record.action.as_deref())
            && (self.actor.is_none() || self.actor == record.actor_id)
            && (self.target.is_none() || self.target == record.target_id)
    }
}

fn list(value: &str) -> String {
    format!("{LIST}#{value}")
}
