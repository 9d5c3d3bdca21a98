//! The operator's view of the approval rules, and the way out of them.

use std::collections::BTreeMap;

use serde_json::json;

use super::commands::Operator;
use crate::base::shown::exact_text;
use crate::base::{Error, Result};
use crate::model::{ApprovalRequest, AuditRecord, Event, Notice, Rule, Settings};
use crate::store::{ItemId, Transaction};

impl Operator<'_> {
    pub async fn rules(&self) -> Result<BTreeMap<String, Rule>> {
        Ok(self.settings().await?.rules().clone())
    }

    /// Removes every rule, which voids every request that needs votes, and returns them. Every approver is mailed.
    pub async fn clear_rules(&self, reason: &str) -> Result<BTreeMap<String, Rule>> {
        let reason = ApprovalRequest::reason_from("reason", Some(reason.to_owned()))?;
        let reason =
            reason.ok_or_else(|| Error::invalid("reason", "must say why, for the approvers and the audit trail"))?;
        let (settings, now) = (self.settings().await?, self.0.clock.now());
        let rules = settings.rules().clone();
        if !rules.is_empty() {
            let news = format!(
                "The operator has removed every approval rule, so no action needs a second person any more. Their reason: {}",
                exact_text(&reason)
            );
            let writes =
                [Notice::to_approvers(&settings, news).queue(now)?, settings.with_rules(BTreeMap::new()).save()?];
            let record =
                AuditRecord::new(Event::OperatorClearRules, now).details(json!({"reason": reason, "rules": rules}));
            self.0.commit(Transaction::of(writes), record).await?;
        }
        Ok(rules)
    }

    async fn settings(&self) -> Result<Settings> {
        Settings::of(&self.0.store.read([ItemId::settings()]).await?)
    }
}
