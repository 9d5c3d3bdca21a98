//! One record, as it is stored, listed and logged.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::event::Event;
use crate::base::input::{Attributes, ForeignId, Id};
use crate::base::{Result, Timestamp, json};
use crate::platform::Metric;
use crate::store::{Index, ItemId, Write};

pub(super) const LIST: &str = "AUDIT";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AuditRecord {
    id: Id,
    time: Timestamp,
    pub(super) event: String,
    pub(super) action: Option<String>,
    pub(super) actor_id: Option<Id>,
    target_type: Option<String>,
    pub(super) target_id: Option<ForeignId>,
    ip: Option<String>,
    user_agent: Option<String>,
    token_id: Option<String>,
    details: Attributes,
    #[serde(skip)]
    pub(crate) metrics: &'static [(Metric, u32)],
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

    /// Sorts after every record that has been made so far.
    pub(crate) fn last(self) -> Self {
        Self { id: Id::ordered("aud"), ..self }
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

    pub(crate) fn target(self, kind: Option<&str>, id: Option<&(impl Clone + Into<ForeignId>)>) -> Self {
        Self { target_type: kind.map(str::to_owned), target_id: id.cloned().map(Into::into), ..self }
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
        let mut write = Write::put_fresh(ItemId::audit(&self.id), self)?
            .ordered_by(format!("{} {}", self.time.sortable(), self.id))
            .listed_in_shard_of(Index::Kind, LIST)
            .listed_in_shard_of(Index::Event, &list_of(&self.event));
        if let Some(action) = &self.action {
            write = write.listed_in_shard_of(Index::Action, &list_of(action));
        }
        if let Some(actor) = &self.actor_id {
            write = write.listed_in(Index::Owner, list_of(actor.as_str()));
        }
        if let Some(target) = &self.target_id {
            write = write.listed_in(Index::Target, list_of(target.as_str()));
        }
        Ok(write)
    }

    pub(crate) fn log_line(&self) -> String {
        let mut line = self.view();
        line["level"] = json!("INFO");
        line["timestamp"] = line["time"].clone();
        line["message"] = json!("audit");
        json::text(&line)
    }
}

pub(super) fn list_of(value: &str) -> String {
    format!("{LIST}#{value}")
}
