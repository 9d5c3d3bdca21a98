//! Metrics, as CloudWatch Embedded Metric Format lines. The alarms in `template.yaml` name this
//! namespace, these metrics and the one dimension.

use serde_json::json;

use crate::base::Timestamp;

#[derive(Clone, Copy, Debug)]
pub enum Metric {
    ReauthSucceeded,
    ReauthFailed,
    ReauthTokenInvalid,
    GuardedActions,
    RequestsMade,
    RequestsRejected,
    KeysRefused,
    ProviderErrors,
    ServerErrors,
    MailUndelivered,
}

impl Metric {
    pub(crate) fn line(counts: &[(Self, u32)], stack: &str, now: Timestamp) -> String {
        let metrics: Vec<_> =
            counts.iter().map(|(metric, _)| json!({"Name": format!("{metric:?}"), "Unit": "Count"})).collect();
        let mut line = json!({
            "_aws": {
                "Timestamp": now.millis(),
                "CloudWatchMetrics": [{"Namespace": "Countersign", "Dimensions": [["Stack"]], "Metrics": metrics}],
            },
            "Stack": stack,
        });
        for (metric, count) in counts {
            line[format!("{metric:?}")] = json!(count);
        }
        line.to_string()
    }
}
