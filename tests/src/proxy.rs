//! Stands between the SDK and dynoxide. It records every call, checks it against the rules that hold
//! for all code, and injects the faults that DynamoDB has and dynoxide lacks.

mod condition;
mod fault;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use countersign_cli::client::Client;
use futures_util::stream;
use http::{HeaderMap, StatusCode};
use serde_json::Value;
use tokio::sync::Barrier;
use tokio::task::JoinSet;

pub use fault::Fault;
use fault::Reply;

use crate::conditions::{WEAKENED, is_listed};
use crate::iam;

/// Fails the test, when it is dropped, if any call broke a rule.
pub struct Proxy {
    pub url: String,
    shared: Arc<Shared>,
    _server: JoinSet<()>,
}

#[derive(Clone, Debug)]
pub struct Call {
    /// `local` for the dev routes and the operator.
    pub function: String,
    pub operation: String,
    pub request: Value,
    /// `Null` until it has been answered, or if it never was.
    pub response: Value,
}

/// One call, stopped on its way so that a test can do something between a read and a write.
pub struct Pause([Arc<Barrier>; 2]);

type Injector = Box<dyn FnMut(&Call) -> Option<Fault> + Send>;

struct Shared {
    database: Client,
    calls: Mutex<Vec<Call>>,
    injector: Mutex<Injector>,
    violations: Mutex<BTreeSet<String>>,
}

impl Proxy {
    pub async fn start(database_url: &str) -> Self {
        let shared = Arc::new(Shared {
            database: Client::new(database_url).unwrap(),
            calls: Mutex::default(),
            injector: Mutex::new(Box::new(|_| None)),
            violations: Mutex::default(),
        });
        let (url, server) = crate::loopback::serve(Router::new().fallback(serve).with_state(shared.clone())).await;
        Self { url, shared, _server: server }
    }

    /// The calls since this was last asked.
    pub fn take_calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.shared.calls.lock().unwrap())
    }

    /// The rules that were broken so far, for a test that breaks one on purpose.
    pub fn take_violations(&self) -> BTreeSet<String> {
        std::mem::take(&mut self.shared.violations.lock().unwrap())
    }

    pub fn inject(&self, injector: impl FnMut(&Call) -> Option<Fault> + Send + 'static) {
        *self.shared.injector.lock().unwrap() = Box::new(injector);
    }

    pub fn heal(&self) {
        self.inject(|_| None);
    }

    /// The next `times` calls of `operation` that touch an item of this `kind` meet `fault`.
    pub fn fail(&self, operation: &'static str, kind: &'static str, mut times: usize, fault: Fault) {
        self.inject(move |call| {
            (times > 0 && call.operation == operation && call.touches(kind)).then(|| {
                times -= 1;
                fault.clone()
            })
        });
    }

    /// The next calls of `operation` that touch an item of this `kind` meet these faults, one each.
    pub fn fail_in_turn(&self, operation: &'static str, kind: &'static str, faults: Vec<Fault>) {
        let mut faults = faults.into_iter();
        self.inject(move |call| (call.operation == operation && call.touches(kind)).then(|| faults.next()).flatten());
    }

    /// Holds transactions on `kind` until `count` of them are waiting, so that all were judged on the same reads.
    pub fn gather(&self, kind: &'static str, count: usize) {
        self.fail("TransactWriteItems", kind, count, Fault::Held(vec![Arc::new(Barrier::new(count))]));
    }

    pub fn pause(&self, kind: &'static str) -> Pause {
        self.pause_at("TransactWriteItems", kind)
    }

    pub fn pause_at(&self, operation: &'static str, kind: &'static str) -> Pause {
        let barriers = [(); 2].map(|()| Arc::new(Barrier::new(2)));
        self.fail(operation, kind, 1, Fault::Held(barriers.to_vec()));
        Pause(barriers)
    }
}

impl Pause {
    pub async fn reached(&self) {
        self.0[0].wait().await;
    }

    pub async fn release(self) {
        self.0[1].wait().await;
    }

    /// Runs `request` up to the paused transaction, then all of `meanwhile`, then the rest of `request`.
    pub async fn between<T>(self, request: impl Future<Output = T>, meanwhile: impl Future) -> T {
        let interfere = async {
            self.reached().await;
            meanwhile.await;
            self.release().await;
        };
        tokio::join!(request, interfere).0
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let violations = self.shared.violations.lock().unwrap();
        assert!(violations.is_empty() || std::thread::panicking(), "{violations:#?}");
    }
}

impl Call {
    pub fn touches(&self, kind: &str) -> bool {
        iam::needed(&self.function, &self.operation, &self.request).iter().any(|needed| needed.subject == kind)
    }

    /// The attribute that each clause of the conditions on this kind of item is about.
    pub fn clauses(&self, kind: &str) -> Vec<String> {
        condition::clauses(&self.request)
            .into_iter()
            .filter(|clause| clause.0 == kind)
            .map(|clause| clause.1.into())
            .collect()
    }

    /// Whether this is a read that does not ask for consistency. A read of an index cannot.
    fn may_be_stale(&self) -> bool {
        let is_lax = |read: &Value| read["ConsistentRead"] != true;
        match self.operation.as_str() {
            "BatchGetItem" => self.request["RequestItems"].as_object().unwrap().values().any(is_lax),
            "GetItem" | "Query" | "Scan" => is_lax(&self.request),
            _ => false,
        }
    }

    fn violations(&self) -> Vec<String> {
        let mut violations = Vec::new();
        if self.operation == "Scan" || self.may_be_stale() && self.request["IndexName"].is_null() {
            violations.push(format!("{} scanned, or read without consistency", self.function));
        }
        let mut writes = self.request["TransactItems"].as_array().into_iter().flatten().flat_map(Value::as_object);
        if writes.any(|write| write.values().any(|write| write.get("ReturnValuesOnConditionCheckFailure").is_some())) {
            violations.push(format!("{} asked a transaction for an item, which some roles forbid", self.function));
        }
        if self.function != "local" {
            let needed = iam::needed(&self.function, &self.operation, &self.request);
            needed.iter().for_each(iam::Permission::log);
            let unlisted = condition::clauses(&self.request).into_iter().filter(|(kind, name)| !is_listed(kind, name));
            violations.extend(unlisted.map(|(kind, name)| format!("tests/src/conditions.rs lacks {kind}.{name}")));
            violations.extend(needed.iter().filter(|one| !one.is_granted()).map(|one| format!("denied: {one:?}")));
        }
        violations
    }
}

async fn serve(State(shared): State<Arc<Shared>>, headers: HeaderMap, body: Bytes) -> Response {
    let header = |name: &str| headers[name].to_str().unwrap();
    let mut call = Call {
        function: header("authorization").split(['=', '/']).nth(1).unwrap().to_owned(),
        operation: header("x-amz-target").rsplit('.').next().unwrap().to_owned(),
        request: serde_json::from_slice(&body).unwrap(),
        response: Value::Null,
    };
    shared.violations.lock().unwrap().extend(call.violations());
    for (kind, attribute) in
        std::env::var(WEAKENED).unwrap_or_default().split(',').filter_map(|name| name.split_once('.'))
    {
        condition::weaken(&mut call.request, kind, &[attribute]);
    }
    let fault = shared.injector.lock().unwrap()(&call);
    let names = ["authorization", "content-type", "x-amz-date", "x-amz-target"];
    let database = names.iter().fold(shared.database.clone(), |client, name| client.with(name, header(name)));
    let reply = fault::answer(&call, fault, &database).await;
    if let Reply::Answer(_, response) = &reply {
        call.response = response.clone();
    }
    shared.calls.lock().unwrap().push(call);
    match reply {
        Reply::Answer(status, response) => {
            let content_type = [("content-type", "application/x-amz-json-1.0")];
            (StatusCode::from_u16(status).unwrap(), content_type, response.to_string()).into_response()
        }
        // A body that fails makes the server close the connection.
        Reply::HangUp => Response::new(Body::from_stream(stream::iter([Err::<Bytes, _>("injected")]))),
        Reply::Silence => std::future::pending().await,
    }
}
