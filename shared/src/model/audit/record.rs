//! One record, as it is stored, listed and logged.

use std::collections::BTreeSet;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::event::Event;
use super::retention::Retention;
use crate::base::input::{Attributes, ForeignId, Id};
use crate::base::{Result, Timestamp, json};
use crate::model::policy::Grants;
use crate::platform::Metric;
use crate::store::{Index, ItemId, Write};

pub(super) const LIST: &str = "AUDIT";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AuditRecord {
    pub(crate) id: Id,
    pub(crate) time: Timestamp,
    pub(crate) event: String,
    pub(super) action: Option<String>,
    pub(crate) actor_id: Option<Id>,
    pub(super) target_type: Option<String>,
    pub(crate) target_id: Option<ForeignId>,
    pub(crate) ip: Option<String>,
    pub(crate) user_agent: Option<String>,
    pub(super) token_id: Option<String>,
    /// The sentence that was approved. If it can show a custom action's params, they are in `details`.
    pub(crate) summary: Option<String>,
    pub(crate) details: Attributes,
    #[serde(skip_serializing)]
    ttl: Option<i64>,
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
            summary: None,
            details: Attributes::default(),
            ttl: None,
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

    pub(crate) fn summary(self, summary: &str) -> Self {
        Self { summary: Some(summary.to_owned()), ..self }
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

    /// Without the fields that these grants hide, and without a summary that could show one.
    pub(crate) fn view_for(&self, grants: &Grants) -> Value {
        let mut view = self.view();
        if grants.first_hidden(&view["details"]["params"]).is_some() {
            view["summary"] = Value::Null;
        }
        grants.redact(&mut view["details"]);
        view
    }

    /// The account that it is about.
    pub(crate) fn user(&self) -> Option<Id> {
        self.target_id.as_ref().filter(|_| self.target_type.as_deref() == Some("user"))?.as_ours()
    }

    pub(crate) fn detail(&self, name: &str) -> Option<&str> {
        self.details.0.get(name)?.as_str()
    }

    /// Every id in it that may be an account's or an agency's. A caller's own params are not looked into.
    pub(crate) fn mentions(&self) -> BTreeSet<Id> {
        let single =
            ["ownerId", "oldOwnerId", "newOwnerId", "askerId"].into_iter().filter_map(|name| self.detail(name));
        let lists = ["approvers", "approvedBy", "userIds"].into_iter().filter_map(|name| self.details.0.get(name));
        let listed =
            lists.filter_map(Value::as_array).flatten().filter_map(|one| one.get("id").unwrap_or(one).as_str());
        let ids = single.chain(listed).chain(self.target_id.as_ref().map(ForeignId::as_str)).filter_map(Id::exact);
        ids.chain(self.actor_id.clone()).collect()
    }

    /// DynamoDB clears it away late.
    pub(super) fn has_expired(&self, now: Timestamp) -> bool {
        self.ttl.is_some_and(|ttl| ttl <= now.seconds())
    }

    pub(crate) fn write(&self, retention: Retention) -> Result<Write> {
        let mut write = Write::put_fresh(ItemId::audit(&self.id), self)?
            .ordered_by(format!("{} {}", self.time.sortable(), self.id))
            .listed_in_shard_of(Index::Kind, LIST)
            .listed_in_shard_of(Index::Event, &Self::list_of(&self.event));
        if let Some(action) = &self.action {
            write = write.listed_in_shard_of(Index::Action, &Self::list_of(action));
        }
        if let Some(actor) = &self.actor_id {
            write = write.listed_in(Index::Owner, Self::list_of(actor.as_str()));
        }
        if let Some(target) = &self.target_id {
            write = write.listed_in(Index::Target, Self::list_of(target.as_str()));
        }
        Ok(retention.applied_to(write, self.time))
    }

    /// The partition of the records that have this actor, target, event or action.
    pub(crate) fn list_of(value: &str) -> String {
        format!("{LIST}#{value}")
    }

    pub(crate) fn log_line(&self) -> String {
        let mut line = self.view();
        line["level"] = json!("INFO");
        line["timestamp"] = line["time"].clone();
        line["message"] = json!("audit");
        json::text(&line)
    }
}
