//! `template.yaml`, the code and `events/` describe the same functions, routes and metrics.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, Mutex};

use countersign::internal::effects::Services;
use countersign::internal::platform::{Aws, Metric};
use countersign_functions::FUNCTIONS;
use serde_json::Value;

use crate::harness::{Harness, all_functions, http_functions, items, sample, template};

const METRICS: [Metric; 10] = [
    Metric::ReauthSucceeded,
    Metric::ReauthFailed,
    Metric::ReauthTokenInvalid,
    Metric::GuardedActions,
    Metric::RequestsMade,
    Metric::RequestsRejected,
    Metric::KeysRefused,
    Metric::ProviderErrors,
    Metric::ServerErrors,
    Metric::MailUndelivered,
];

#[test]
fn the_template_routes_exactly_what_the_code_serves() {
    let declared: BTreeSet<_> = template().routes().map(|route| (route.function, route.method, route.path)).collect();
    let served: BTreeSet<_> = FUNCTIONS
        .iter()
        .flat_map(|function| function.routes.iter().map(|route| (function.name, route.method, route.path)))
        .collect();
    assert_eq!(declared, served);
}

#[test]
fn no_route_is_declared_twice() {
    let mut seen = BTreeSet::new();
    for route in template().routes() {
        assert!(seen.insert((route.method, route.path)), "{} {}", route.method, route.path);
    }
}

#[test]
fn every_function_has_one_binary_and_one_sample_event() {
    let resources = template().0["Resources"].as_object().unwrap();
    let declared = resources.values().filter(|resource| resource["Type"] == "AWS::Serverless::Function").count();
    let functions: BTreeSet<_> = all_functions().into_iter().map(str::to_owned).collect();
    assert_eq!(functions.len(), declared, "each function names a binary of its own");
    assert_eq!(file_stems("src/bin", "rs"), functions);
    let mut events = file_stems("../events", "json");
    events.remove("env");
    assert_eq!(events, functions);
}

#[test]
fn each_sample_event_is_for_a_route_of_its_function() {
    for name in http_functions() {
        let (event, function) = (sample(name), FUNCTIONS.iter().find(|function| function.name == name).expect(name));
        let (context, path) = (&event["requestContext"], event["rawPath"].as_str().unwrap());
        let method = context["http"]["method"].as_str().unwrap();
        let route = function.routes.iter().find(|route| route.matches(method, path).is_some());
        let route = route.unwrap_or_else(|| panic!("{name} does not serve {method} {path}"));
        assert_eq!(event["routeKey"], format!("{} {}", route.method, route.path), "{name}");
        assert_eq!(context["routeKey"], event["routeKey"], "{name}");
        assert_eq!(context["http"]["path"], path, "{name}");
    }
}

#[test]
fn sam_local_is_given_only_variables_that_the_template_declares() {
    let globals = &template().0["Globals"]["Function"];
    for variable in sample("env")["Parameters"].as_object().unwrap().keys() {
        let declares = |properties: &Value| properties["Environment"]["Variables"].get(variable).is_some();
        assert!(declares(globals) || template().functions().any(|(_, properties)| declares(properties)), "{variable}");
    }
}

#[tokio::test]
async fn alarms_and_dashboard_name_only_metrics_that_exist() {
    let (mut printed, alarmed, charted) = (printed_metrics().await, alarmed_metrics(), charted_metrics());
    printed.extend(filtered_metrics());
    for named in [alarmed, charted] {
        let ours: BTreeSet<_> = named.into_iter().filter(|metric| !metric.namespace.starts_with("AWS/")).collect();
        assert!(!ours.is_empty());
        assert!(ours.is_subset(&printed), "never printed: {:?}", ours.difference(&printed));
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct MetricIdentity {
    namespace: String,
    name: String,
    dimensions: BTreeSet<String>,
}

impl MetricIdentity {
    fn new<'a>(namespace: &Value, name: &Value, dimensions: impl Iterator<Item = &'a Value>) -> Self {
        let text = |value: &Value| value.get("!Sub").unwrap_or(value).as_str().unwrap().to_owned();
        Self { namespace: text(namespace), name: text(name), dimensions: dimensions.map(text).collect() }
    }
}

async fn printed_metrics() -> BTreeSet<MetricIdentity> {
    let (env, line) = (Harness::start().await.stack.env, Arc::new(Mutex::new(Value::Null)));
    let mut services = Services::new(&env, &Aws::from_env(&env).unwrap()).unwrap();
    let sink = line.clone();
    services.output = Arc::new(move |text| *sink.lock().unwrap() = serde_json::from_str(text).unwrap());
    services.count(&METRICS.map(|metric| (metric, 1)));
    let directive = line.lock().unwrap()["_aws"]["CloudWatchMetrics"][0].take();
    items(&directive["Metrics"])
        .map(|metric| MetricIdentity::new(&directive["Namespace"], &metric["Name"], items(&directive["Dimensions"][0])))
        .collect()
}

/// Those that CloudWatch counts in the logs.
fn filtered_metrics() -> impl Iterator<Item = MetricIdentity> {
    let resources = template().0["Resources"].as_object().unwrap().values();
    (resources.flat_map(|resource| items(&resource["Properties"]["MetricTransformations"])))
        .map(|metric| MetricIdentity::new(&metric["MetricNamespace"], &metric["MetricName"], [].into_iter()))
}

fn alarmed_metrics() -> Vec<MetricIdentity> {
    let resources = template().0["Resources"].as_object().unwrap().values();
    resources
        .filter(|resource| resource["Type"] == "AWS::CloudWatch::Alarm")
        .map(|resource| &resource["Properties"])
        .flat_map(|alarm| items(&alarm["Metrics"]).map(|query| &query["MetricStat"]["Metric"]).chain([alarm]))
        .filter(|metric| metric["MetricName"].is_string())
        .map(|metric| {
            let dimensions = items(&metric["Dimensions"]).map(|dimension| &dimension["Name"]);
            MetricIdentity::new(&metric["Namespace"], &metric["MetricName"], dimensions)
        })
        .collect()
}

/// A widget's metric reads `[namespace, name, dimension, value, dimension, value, ...]`.
fn charted_metrics() -> Vec<MetricIdentity> {
    let text = template().properties("Dashboard")["DashboardBody"]["!Sub"].as_str().unwrap();
    let dashboard: Value = serde_json::from_str(text).unwrap();
    items(&dashboard["widgets"])
        .flat_map(|widget| items(&widget["properties"]["metrics"]))
        .map(|metric| MetricIdentity::new(&metric[0], &metric[1], items(metric).skip(2).step_by(2)))
        .collect()
}

fn file_stems(directory: &str, extension: &str) -> BTreeSet<String> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(directory).read_dir().unwrap();
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned())
        .collect()
}
