//! A local stack for the binaries to run against.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use countersign::internal::base::Env;
use countersign_cli::client::Client;
use countersign_cli::local::{Database, Options, Stack};
use countersign_cli::sample_event;
use countersign_cli::template::Template;
use countersign_tests::lambda::Lambda;
use serde_json::Value;

pub struct Harness {
    pub stack: Stack,
    pub client: Client,
    pub database: Database,
}

impl Harness {
    pub async fn start() -> Self {
        Self::with(Env::default()).await
    }

    pub async fn with(env: Env) -> Self {
        let database = Database::in_memory().await.unwrap();
        let stack = Stack::start(Options { env, ..Options::new(&database) }).await.unwrap();
        Self { client: Client::new(&stack.url).unwrap(), stack, database }
    }

    pub async fn lambda(&self, function: &str) -> Lambda {
        Lambda::start(&binary(function), &self.stack.env).await.unwrap()
    }

    pub async fn live_event(&self, function: &str) -> Value {
        serde_json::from_str(&sample_event::live(&self.client, function).await.unwrap()).unwrap()
    }
}

pub fn template() -> Template {
    Template::load().unwrap()
}

pub fn all_functions() -> BTreeSet<&'static str> {
    template().functions().map(|(function, _)| function).collect()
}

pub fn http_functions() -> BTreeSet<&'static str> {
    template().routes().map(|route| route.function).collect()
}

pub fn binary(function: &str) -> PathBuf {
    Path::new(env!("CARGO_BIN_EXE_auth")).with_file_name(format!("{function}{}", std::env::consts::EXE_SUFFIX))
}

pub fn sample(function: &str) -> Value {
    let text = sample_event::file(function).unwrap_or_else(|| panic!("events/{function}.json is missing"));
    serde_json::from_str(text).unwrap()
}

/// The JSON body of an event or of an answer; `Null` if it has none.
pub fn body(message: &Value) -> Value {
    message["body"].as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
}

#[track_caller]
pub fn assert_refused(function: &str, answer: &Value, status: u16, code: &str) {
    assert_eq!(answer["statusCode"], status, "{function}: {answer}");
    assert_eq!(body(answer)["error"], code, "{function}: {answer}");
}

/// Stops the function, and returns its standard output followed by its standard error.
pub async fn printed(lambda: Lambda) -> String {
    let output = lambda.stop().await.unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
