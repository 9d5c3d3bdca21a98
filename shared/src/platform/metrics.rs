//! Metrics, as CloudWatch Embedded Metric Format lines. The alarms in `template.yaml` name this
//! namespace, these metrics and the one dimension.

use serde_json::json;

use crate::error::Error;
use crate::services::Services;

#[derive(Clone, Copy, Debug)]
pub enum Metric {
    ReauthSucceeded,
    ReauthFailed,
    ReauthTokenInvalid,
    GuardedActions,
    ProviderErrors,
    ServerErrors,
    MailUndelivered,
}

impl Services {
    /// For a failure of ours that changes no answer, and so would otherwise raise no alarm.
    pub(crate) fn report_fault(&self, what: &str, cause: &Error) {
        tracing::error!(cause = %cause, "{what}");
        self.count(&[(Metric::ServerErrors, 1)]);
    }

    pub fn count(&self, counts: &[(Metric, u32)]) {
        let metrics: Vec<_> =
            counts.iter().map(|(metric, _)| json!({"Name": format!("{metric:?}"), "Unit": "Count"})).collect();
        let mut line = json!({
            "_aws": {
                "Timestamp": self.clock.now().millis(),
                "CloudWatchMetrics": [{"Namespace": "Countersign", "Dimensions": [["Stack"]], "Metrics": metrics}],
            },
            "Stack": self.config.stack_name,
        });
        for (metric, count) in counts {
            line[format!("{metric:?}")] = json!(count);
        }
        (self.output)(&line.to_string());
    }
}
