//! What a process builds once and every request uses.

use std::io::Write as _;
use std::sync::Arc;

use super::config::Config;
use crate::base::{Clock, ConfigError, Env, Error, Result};
use crate::model::{AuditFilter, AuditRecord, Gemini, GeminiConfig, Story, Trail};
use crate::platform::{Aws, Keyring, ManagedSecret, Metric};
use crate::provider::Provider;
use crate::store::{CommitError, ItemId, Page, Paging, Store, Transaction};

/// Takes one whole line: an audit record or a metric.
pub type Output = Arc<dyn Fn(&str) + Send + Sync>;

pub struct Services {
    pub config: Config,
    pub clock: Clock,
    pub output: Output,
    pub signing_keys: Keyring,
    pub data_keys: Keyring,
    /// Private to this crate, so that a function can change the table only through the guard or
    /// through one of the operations that need no token.
    pub(crate) store: Store,
    provider: Option<Provider>,
}

impl Services {
    pub fn new(env: &Env, aws: &Aws) -> Result<Self, ConfigError> {
        Self::on_clock(env, aws, Clock::default())
    }

    pub fn on_clock(env: &Env, aws: &Aws, clock: Clock) -> Result<Self, ConfigError> {
        let config = Config::from_env(env)?;
        Ok(Self {
            store: Store::new(aws.dynamodb()?, config.table_name.clone()),
            signing_keys: Keyring(ManagedSecret::new("SIGNING_KEY", env, aws, &clock)?),
            data_keys: Keyring(ManagedSecret::new("DATA_KEY", env, aws, &clock)?),
            provider: Provider::from_env(env, ManagedSecret::new(Provider::CLERK_KEY, env, aws, &clock)?)?,
            clock,
            // Unbuffered: Lambda freezes the process as soon as it has answered.
            output: Arc::new(|line| drop(writeln!(std::io::stdout().lock(), "{line}"))),
            config,
        })
    }

    /// Commits the writes with their audit records, and logs the records once they are true.
    pub(crate) async fn commit(
        &self,
        mut transaction: Transaction,
        records: impl Into<Trail>,
    ) -> Result<(), CommitError> {
        let trail = records.into();
        for record in &trail.0 {
            transaction.add(record.write(self.config.audit_retention)?);
        }
        self.store.commit(&transaction).await?;
        trail.0.iter().for_each(|record| self.publish(record));
        Ok(())
    }

    /// Records a refusal. The refusal stands, and the log and the alarms hear of it, even when the
    /// table cannot be written.
    pub(crate) async fn record_refusal(&self, transaction: Transaction, record: AuditRecord) {
        if let Err(error) = self.commit(transaction, record.clone()).await {
            self.report_fault("an audit record could not be stored", &error.into());
            self.publish(&record);
        }
    }

    /// For a failure of ours that changes no answer, and so would otherwise raise no alarm.
    pub(crate) fn report_fault(&self, what: &str, cause: &Error) {
        tracing::error!(cause = %cause, "{what}");
        self.count(&[(Metric::ServerErrors, 1)]);
    }

    pub fn count(&self, counts: &[(Metric, u32)]) {
        (self.output)(&Metric::line(counts, &self.config.stack_name, self.clock.now()));
    }

    /// Newest first.
    pub(crate) async fn audit_trail(&self, filter: &AuditFilter, paging: &Paging) -> Result<Page<AuditRecord>> {
        let story = match &filter.related {
            Some(id) => {
                Some(Story(self.store.get(ItemId::audit(id)).await?.ok_or_else(|| Error::not_found("record", id))?))
            }
            None => None,
        };
        let (story, now) = (story.as_ref(), self.clock.now());
        self.store.page(filter.listing(story).newest_first(), paging, |record| filter.matches(record, story, now)).await
    }

    /// With its API key decrypted, which needs the data key.
    pub(crate) async fn gemini_config(&self) -> Result<GeminiConfig> {
        self.store.get::<Gemini>(ItemId::gemini()).await?.unwrap_or_default().reveal(&self.data_keys).await
    }

    pub(crate) fn provider(&self) -> Option<&Provider> {
        self.provider.as_ref()
    }

    fn publish(&self, record: &AuditRecord) {
        (self.output)(&record.log_line());
        if !record.metrics.is_empty() {
            self.count(record.metrics);
        }
    }
}
