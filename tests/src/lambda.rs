//! Runs a function's real binary as Lambda does: over the Runtime API, one event at a time.

use std::io::{Error, ErrorKind, Result};
use std::net::Ipv4Addr;
use std::path::Path;
use std::process::{Output, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use countersign::internal::base::Env;
use http::StatusCode;
use serde_json::Value;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::net::TcpListener;
use tokio::process::{Child, Command};
use tokio::sync::Mutex;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::{JoinHandle, JoinSet};

/// Only so that a hung binary fails its test and does not hang it.
const PATIENCE: Duration = Duration::from_secs(60);

/// The process is killed when this is dropped.
pub struct Lambda {
    process: Child,
    events: UnboundedSender<String>,
    answers: UnboundedReceiver<Result<Bytes>>,
    stdout: JoinHandle<Result<Vec<u8>>>,
    stderr: JoinHandle<Result<Vec<u8>>>,
    _server: JoinSet<Result<()>>,
}

impl Lambda {
    /// The binary sees Lambda's own variables, then `env`, and nothing of this process's environment.
    pub async fn start(binary: &Path, env: &Env) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let mut process = Command::new(binary)
            .env_clear()
            .env("AWS_LAMBDA_RUNTIME_API", listener.local_addr()?.to_string())
            .env("AWS_LAMBDA_FUNCTION_NAME", binary.file_stem().unwrap_or_default())
            .env("AWS_LAMBDA_FUNCTION_MEMORY_SIZE", "256")
            .env("AWS_LAMBDA_FUNCTION_VERSION", "$LATEST")
            .envs(&env.0)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()
            .map_err(|error| Error::new(error.kind(), format!("cannot start {}: {error}", binary.display())))?;
        let (stdout, stderr) = (collect(process.stdout.take()), collect(process.stderr.take()));

        let ((events, waiting), (answered, answers)) = (unbounded_channel(), unbounded_channel());
        let router = RuntimeApi { waiting: Mutex::new(waiting), answered, invocations: AtomicU64::new(0) }.router();
        // Nagle's algorithm would delay each answer.
        let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
        let mut server = JoinSet::new();
        server.spawn(async move { axum::serve(listener, router).await });
        Ok(Self { process, events, answers, stdout, stderr, _server: server })
    }

    /// Fails if the function reports an error, or exits without answering; `stop` then has its output.
    pub async fn invoke(&mut self, event: &Value) -> Result<Value> {
        self.events.send(event.to_string()).map_err(Error::other)?;
        tokio::select! {
            biased;
            Some(answer) = self.answers.recv() => Ok(serde_json::from_slice(&answer?)?),
            status = self.process.wait() => Err(Error::other(format!("the function ended with {}", status?))),
            () = tokio::time::sleep(PATIENCE) => Err(Error::new(ErrorKind::TimedOut, "the function did not answer")),
        }
    }

    /// Kills the process if it still runs, and returns all that it printed.
    pub async fn stop(mut self) -> Result<Output> {
        if self.process.try_wait()?.is_none() {
            self.process.start_kill()?;
        }
        Ok(Output { status: self.process.wait().await?, stdout: self.stdout.await??, stderr: self.stderr.await?? })
    }
}

/// Reads from the start, because a full pipe would block the function.
fn collect(pipe: Option<impl AsyncRead + Send + Unpin + 'static>) -> JoinHandle<Result<Vec<u8>>> {
    tokio::spawn(async move {
        let mut bytes = Vec::new();
        pipe.ok_or(ErrorKind::BrokenPipe)?.read_to_end(&mut bytes).await?;
        Ok(bytes)
    })
}

struct RuntimeApi {
    waiting: Mutex<UnboundedReceiver<String>>,
    answered: UnboundedSender<Result<Bytes>>,
    invocations: AtomicU64,
}

impl RuntimeApi {
    fn router(self) -> Router {
        Router::new()
            .route("/2018-06-01/runtime/invocation/next", get(next_event))
            .route("/2018-06-01/runtime/invocation/{id}/response", post(take_answer))
            .route("/2018-06-01/runtime/invocation/{id}/error", post(take_error))
            .route("/2018-06-01/runtime/init/error", post(take_error))
            .with_state(Arc::new(self))
    }

    fn hand_over(&self, outcome: Result<Bytes>) -> StatusCode {
        self.answered.send(outcome).map_or(StatusCode::GONE, |()| StatusCode::ACCEPTED)
    }
}

async fn next_event(State(api): State<Arc<RuntimeApi>>) -> Response {
    let Some(event) = api.waiting.lock().await.recv().await else { return StatusCode::GONE.into_response() };
    let deadline = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default() + PATIENCE;
    let headers = [
        ("content-type", "application/json".to_owned()),
        ("lambda-runtime-aws-request-id", format!("invocation-{}", api.invocations.fetch_add(1, Ordering::Relaxed))),
        ("lambda-runtime-deadline-ms", deadline.as_millis().to_string()),
        ("lambda-runtime-invoked-function-arn", "arn:aws:lambda:us-east-1:123456789012:function:local".to_owned()),
    ];
    (headers, event).into_response()
}

async fn take_answer(State(api): State<Arc<RuntimeApi>>, body: Bytes) -> StatusCode {
    api.hand_over(Ok(body))
}

async fn take_error(State(api): State<Arc<RuntimeApi>>, body: Bytes) -> StatusCode {
    api.hand_over(Err(Error::other(format!("the function failed: {}", String::from_utf8_lossy(&body)))))
}
