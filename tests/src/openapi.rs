//! Holds real answers to `docs/openapi.yaml`.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, LazyLock, Mutex};

use countersign_cli::client::Answer;
use countersign_cli::template::Template;
use jsonschema::Validator;
use serde_json::{Value, json};

static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
    let text = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/openapi.yaml")).unwrap();
    serde_norway::from_str(&text).unwrap()
});
static VALIDATORS: LazyLock<Mutex<HashMap<String, Arc<Validator>>>> = LazyLock::new(Mutex::default);

/// The template's routes as `METHOD /path`, without the console's pages.
pub fn api_routes() -> BTreeSet<String> {
    let routes = Template::load().unwrap().routes().filter(|route| route.function != "console");
    routes.map(|route| format!("{} {}", route.method, route.path)).collect()
}

/// Each operation's method, path and description.
pub fn operations() -> impl Iterator<Item = (String, &'static str, &'static Value)> {
    DOCUMENT["paths"].as_object().unwrap().iter().flat_map(|(path, item)| {
        let operations = item.as_object().unwrap().iter().filter(|(_, operation)| operation["responses"].is_object());
        operations.map(move |(method, operation)| (method.to_uppercase(), path.as_str(), operation))
    })
}

/// Panics unless the file lists this status for this route, with a schema that the body fits.
pub fn check(method: &str, path: &str, answer: &Answer) {
    let path = path.split('?').next().unwrap();
    let matching = operations().filter(|(listed, pattern, _)| listed == method && fits(pattern, path));
    let Some((_, _, operation)) = matching.min_by_key(|(_, pattern, _)| pattern.contains('{')) else {
        let is_api = path.starts_with("/api/") || path.starts_with("/auth/");
        assert!(!is_api || method == "OPTIONS" || answer.status == 404, "{method} {path} is not in openapi.yaml");
        return;
    };
    let about = format!("{method} {path} answered {} {}", answer.status, answer.body);
    assert_eq!(answer.headers["cache-control"], "no-store", "{about}");
    if matches!(answer.status, 429 | 503) {
        assert!(answer.headers.contains_key("retry-after"), "{about} without Retry-After");
    }
    let mut response = &operation["responses"][answer.status.to_string()];
    if let Some(reference) = response["$ref"].as_str() {
        response = DOCUMENT.pointer(&reference[1..]).unwrap();
    }
    assert!(response.is_object(), "{about}, a status that openapi.yaml does not list");
    match &response["content"]["application/json"]["schema"] {
        Value::Null => assert!(answer.body.is_null(), "{about}, but openapi.yaml lists no body"),
        schema => {
            if let Err(error) = validator(schema).validate(&answer.body) {
                panic!("{about}, which does not fit openapi.yaml: {error}");
            }
        }
    }
}

fn fits(pattern: &str, path: &str) -> bool {
    pattern.split('/').count() == path.split('/').count()
        && pattern.split('/').zip(path.split('/')).all(|(wanted, given)| wanted == given || wanted.starts_with('{'))
}

fn validator(schema: &Value) -> Arc<Validator> {
    let compile = || {
        let rooted = json!({"allOf": [schema], "components": {"schemas": DOCUMENT["components"]["schemas"]}});
        Arc::new(jsonschema::draft202012::options().should_validate_formats(true).build(&rooted).unwrap())
    };
    VALIDATORS.lock().unwrap().entry(schema.to_string()).or_insert_with(compile).clone()
}
