//! `ReauthFailedAlarm`, as `template.yaml` defines it, applied to the lines that the binary prints.

use std::collections::BTreeMap;

use countersign::internal::base::Env;
use serde_json::{Value, json};

use crate::harness::{Harness, items, printed, template};

const STACK_NAME: &str = "alarm-test";

#[tokio::test]
async fn six_wrong_passwords_fire_the_alarm() {
    // The sixth is blocked without being checked, and still counts.
    assert!(fires(&log_of(0, &[401, 401, 401, 401, 401, 429]).await, STACK_NAME));
}

#[tokio::test]
async fn five_wrong_passwords_do_not_even_beside_right_ones() {
    assert!(!fires(&log_of(2, &[401; 5]).await, STACK_NAME));
}

#[tokio::test]
async fn failures_count_only_for_their_own_stack_and_within_ten_minutes() {
    let mut log = log_of(0, &[401, 401, 401, 401, 401, 429]).await;
    assert!(!fires(&log, "another-stack"));
    let first = log.iter().position(|line| line["_aws"].is_object()).unwrap();
    let printed_at = log[first]["_aws"]["Timestamp"].as_i64().unwrap();
    for (minutes_earlier, expected) in [(7, true), (10, false)] {
        log[first]["_aws"]["Timestamp"] = json!(printed_at - minutes_earlier * 60_000);
        assert_eq!(fires(&log, STACK_NAME), expected, "the first failure {minutes_earlier} minutes earlier");
    }
}

/// What reauth-verify prints for some right passwords, and then a wrong one for each expected status.
async fn log_of(right_passwords: usize, wrong_password_statuses: &[u16]) -> Vec<Value> {
    let variables = &template().0["Globals"]["Function"]["Environment"]["Variables"];
    let mut settings = Env::default();
    settings.set("STACK_NAME", resolve(&variables["STACK_NAME"], STACK_NAME).as_str().unwrap());
    // The quietest level must not silence the alarm.
    settings.set("LOG_LEVEL", "error");
    let harness = Harness::with(settings).await;
    let mut lambda = harness.lambda("reauth-verify").await;

    let mut event = harness.live_event("reauth-verify").await;
    for _ in 0..right_passwords {
        assert_eq!(lambda.invoke(&event).await.unwrap()["statusCode"], 200);
    }
    event["body"] = json!({"password": "not the password"}).to_string().into();
    for status in wrong_password_statuses {
        assert_eq!(lambda.invoke(&event).await.unwrap()["statusCode"], *status);
    }
    printed(lambda).await.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

/// Evaluates the alarm of the named stack over the period that ends with the log's last metric.
fn fires(log: &[Value], stack_name: &str) -> bool {
    let alarm = template().properties("ReauthFailedAlarm");
    let number = |property: &str| resolve(&alarm[property], stack_name).as_f64().expect(property);
    assert_eq!(alarm["EvaluationPeriods"], 1, "this test evaluates one period");
    assert_eq!(alarm["AlarmActions"], json!([{"!Ref": "AlarmTopic"}]));

    let time = |line: &Value| line["_aws"]["Timestamp"].as_f64();
    let end = log.iter().filter_map(time).reduce(f64::max).expect("a metric line");
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    assert!((now - end / 1000.0).abs() < 7200.0, "a metric's timestamp is the present, in milliseconds");
    let values = log
        .iter()
        .filter(|line| time(line).is_some_and(|time| time > end - number("Period") * 1000.0))
        .filter(|line| publishes(line, alarm, stack_name))
        .map(|line| line[alarm["MetricName"].as_str().unwrap()].as_f64().expect("a value for the declared metric"));
    let statistic: f64 = match alarm["Statistic"].as_str() {
        Some("Sum") => values.sum(),
        other => panic!("this test does not know the statistic {other:?}"),
    };
    match alarm["ComparisonOperator"].as_str() {
        Some("GreaterThanThreshold") => statistic > number("Threshold"),
        Some("GreaterThanOrEqualToThreshold") => statistic >= number("Threshold"),
        other => panic!("this test does not know the operator {other:?}"),
    }
}

/// CloudWatch tells metrics apart by namespace, name and the exact set of dimensions.
fn publishes(line: &Value, alarm: &Value, stack_name: &str) -> bool {
    let wanted: BTreeMap<_, _> = items(&alarm["Dimensions"])
        .map(|dimension| (dimension["Name"].as_str().unwrap(), resolve(&dimension["Value"], stack_name)))
        .collect();
    items(&line["_aws"]["CloudWatchMetrics"]).any(|directive| {
        directive["Namespace"] == alarm["Namespace"]
            && items(&directive["Metrics"]).any(|metric| metric["Name"] == alarm["MetricName"])
            && items(&directive["Dimensions"]).any(|names| {
                let dimensions = items(names).filter_map(Value::as_str).map(|name| (name, line[name].clone()));
                dimensions.collect::<BTreeMap<_, _>>() == wanted
            })
    })
}

/// A property's value in a stack that was deployed with every parameter at its default.
fn resolve(property: &Value, stack_name: &str) -> Value {
    match property["!Ref"].as_str() {
        Some("AWS::StackName") => json!(stack_name),
        Some(parameter) => template().0["Parameters"][parameter]["Default"].clone(),
        None => property.clone(),
    }
}
