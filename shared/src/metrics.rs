//! Metrics, as CloudWatch Embedded Metric Format lines. The alarms in `template.yaml` name this
//! namespace, these metrics and the one dimension.

use serde_json::json;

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
