//! Stands between the SDK and dynoxide. It records every call, checks it against the rules that hold
//! for all code, and injects the faults that DynamoDB has and dynoxide lacks.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use countersign_cli::client::Client;
use http::{HeaderMap, StatusCode};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::Barrier;
use tokio::task::JoinSet;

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
    /// `Null` until it has been answered.
    pub response: Value,
}

#[derive(Clone)]
pub enum Fault {
    /// Turned away with this status and type of error, unapplied.
    Error(u16, &'static str),
    /// A transaction that is cancelled with this reason on its first item.
    Cancelled(&'static str),
    /// Applied, and then answered with a 500.
    LostReply,
    /// Held at each barrier in turn, and then passed on.
    Held(Vec<Arc<Barrier>>),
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
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (mut server, router) = (JoinSet::new(), Router::new().fallback(serve).with_state(shared.clone()));
        server.spawn(async { axum::serve(listener, router).await.unwrap() });
        Self { url, shared, _server: server }
    }

    /// The calls since this was last asked.
    pub fn take_calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.shared.calls.lock().unwrap())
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

    /// Holds transactions on `kind` until `count` of them are waiting, so that all were judged on the same reads.
    pub fn gather(&self, kind: &'static str, count: usize) {
        self.fail("TransactWriteItems", kind, count, Fault::Held(vec![Arc::new(Barrier::new(count))]));
    }

    pub fn pause(&self, kind: &'static str) -> Pause {
        let barriers = [(); 2].map(|()| Arc::new(Barrier::new(2)));
        self.fail("TransactWriteItems", kind, 1, Fault::Held(barriers.to_vec()));
        Pause(barriers)
    }
}

impl Pause {
    /// Runs `request` up to the paused transaction, then all of `meanwhile`, then the rest of `request`.
    pub async fn between<T>(self, request: impl Future<Output = T>, meanwhile: impl Future) -> T {
        let interfere = async {
            self.0[0].wait().await;
            meanwhile.await;
            self.0[1].wait().await;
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

    fn violations(&self) -> Vec<String> {
        let mut violations = Vec::new();
        let tables = self.request["RequestItems"].as_object().into_iter().flat_map(|tables| tables.values());
        let mut reads = tables.chain((self.operation == "GetItem").then_some(&self.request));
        if self.operation == "Scan" || reads.any(|read| read["ConsistentRead"] != true) {
            violations.push(format!("{} scanned, or read without consistency", self.function));
        }
        if self.function != "local" {
            let needed = iam::needed(&self.function, &self.operation, &self.request);
            needed.iter().for_each(iam::Permission::log);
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
    let fault = shared.injector.lock().unwrap()(&call);
    let names = ["authorization", "content-type", "x-amz-date", "x-amz-target"];
    let database = names.iter().fold(shared.database.clone(), |client, name| client.with(name, header(name)));
    let pass_on = async || {
        let answer = database.send("POST", "/", body.to_vec()).await.unwrap();
        (answer.status, answer.body)
    };
    let (status, response) = match fault {
        None => pass_on().await,
        Some(Fault::Error(status, kind)) => (status, error(kind)),
        Some(Fault::Cancelled(reason)) => (400, cancellation(&call.request, reason)),
        Some(Fault::LostReply) => {
            pass_on().await;
            (500, error("InternalServerError"))
        }
        Some(Fault::Held(barriers)) => {
            for barrier in barriers {
                barrier.wait().await;
            }
            pass_on().await
        }
    };
    let text = response.to_string();
    call.response = response;
    shared.calls.lock().unwrap().push(call);
    (StatusCode::from_u16(status).unwrap(), [("content-type", "application/x-amz-json-1.0")], text).into_response()
}

fn error(kind: &str) -> Value {
    json!({"__type": format!("com.amazonaws.dynamodb.v20120810#{kind}"), "message": "injected"})
}

fn cancellation(request: &Value, reason: &str) -> Value {
    let mut reasons = vec![json!({"Code": "None"}); request["TransactItems"].as_array().unwrap().len()];
    reasons[0] = json!({"Code": reason, "Message": "injected"});
    let mut answer = error("TransactionCanceledException");
    answer["CancellationReasons"] = json!(reasons);
    answer
}
