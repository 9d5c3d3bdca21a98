//! A Lambda function: its routes, its start-up, and what happens around each handler.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{BoxFuture, join, try_join};
use serde_json::Value;

use super::{Context, LambdaRequest, Response, event, run_lambda};
use crate::aws::Aws;
use crate::config::{ConfigError, Env};
use crate::error::{Code, Error, Result};
use crate::input::{self, Id, MAX_BODY_BYTES};
use crate::metrics::Metric;
use crate::services::Services;
use crate::store::{Backoff, Key};

/// Below the function's own time-out, so that the caller gets our answer and not the gateway's.
const DEADLINE: Duration = Duration::from_secs(20);

pub struct Function {
    /// Also the name of its binary and of its file in `events/`.
    pub name: &'static str,
    pub routes: &'static [Route],
    keys: Keys,
    admits_newcomers: bool,
}

enum Keys {
    None,
    Signing,
    SigningAndData,
}

pub type Handler = for<'a> fn(&'a Context) -> BoxFuture<'a, Result<Response>>;

pub struct Route {
    pub method: &'static str,
    /// As in `template.yaml`, with at most one `{parameter}`.
    pub path: &'static str,
    pub handler: Handler,
}

impl Route {
    pub const fn new(method: &'static str, path: &'static str, handler: Handler) -> Self {
        Self { method, path, handler }
    }

    /// `Some` if the route serves this request, with the value of its parameter if it has one.
    pub fn matches<'a>(&self, method: &str, path: &'a str) -> Option<Option<&'a str>> {
        if method != self.method || path.split('/').count() != self.path.split('/').count() {
            return None;
        }
        self.path.split('/').zip(path.split('/')).try_fold(None, |parameter, (pattern, segment)| {
            match pattern.starts_with('{') {
                true => (!segment.is_empty()).then_some(Some(segment)),
                false => (pattern == segment).then_some(parameter),
            }
        })
    }
}

impl Function {
    pub const fn new(name: &'static str, routes: &'static [Route]) -> Self {
        Self { name, routes, keys: Keys::Signing, admits_newcomers: false }
    }

    pub const fn with_data_key(self) -> Self {
        Self { keys: Keys::SigningAndData, ..self }
    }

    pub const fn without_keys(self) -> Self {
        Self { keys: Keys::None, ..self }
    }

    /// Lets it make the account of someone who is new from the provider. Few functions may, so that
    /// few roles can put an account.
    pub const fn admitting_newcomers(self) -> Self {
        Self { admits_newcomers: true, ..self }
    }

    /// The whole of a binary's `main`.
    pub fn main(&'static self) -> ExitCode {
        let start = async |env: &Env| {
            let services = Services::new(env, &Aws::from_env(env)?)?;
            join(self.check_keys(&services), self.connect(&services)).await.0?;
            Ok(Arc::new(services))
        };
        run_lambda(start, async |services: &Arc<Services>, event| self.invoke(services.clone(), event).await)
    }

    /// Gets the handshake with DynamoDB done while the keys are fetched, and not after. A failure
    /// is left for the first request to meet.
    async fn connect(&self, services: &Services) {
        if !matches!(self.keys, Keys::None) && services.signing_keys.0.is_remote() {
            let read = services.store.read([Key::account(&Id::random("nobody"))]);
            drop(tokio::time::timeout(Duration::from_millis(500), read).await);
        }
    }

    pub async fn check_keys(&self, services: &Services) -> Result<(), ConfigError> {
        match self.keys {
            Keys::None => return Ok(()),
            Keys::Signing => return services.signing_keys.check().await,
            Keys::SigningAndData => try_join(services.signing_keys.check(), services.data_keys.check()).await?,
        };
        match services.data_keys.shares_a_key_with(&services.signing_keys).await? {
            true => Err(ConfigError::new("DATA_KEY", "must differ from SIGNING_KEY")),
            false => Ok(()),
        }
    }

    pub async fn invoke(&self, services: Arc<Services>, event: LambdaRequest) -> Result<Value> {
        let (payload, request, decoded) =
            event::read(event).ok_or_else(|| Error::internal("the event is not from API Gateway"))?;
        let mut context = Context::new(services, request);
        let outcome = match decoded {
            Ok(()) => self.route(&mut context).await,
            Err(error) => Err(error),
        };
        let response = outcome.unwrap_or_else(|error| context.answer_error(&error));
        tracing::debug!(function = self.name, requestId = context.request.id, status = response.status, "answered");
        Ok(event::write(payload, response))
    }

    async fn route(&self, context: &mut Context) -> Result<Response> {
        let request = &context.request;
        let matched =
            self.routes.iter().find_map(|route| Some((route, route.matches(request.method.as_str(), &request.path)?)));
        let (route, parameter) = matched.ok_or_else(|| Error::new(Code::NotFound, "There is no such route."))?;
        if request.body.len() > MAX_BODY_BYTES {
            return Err(input::too_large());
        }
        context.path_parameter = parameter.map(str::to_owned);
        context.admits_newcomers = self.admits_newcomers;
        let context = &*context;
        context.judge(|| (route.handler)(context)).await
    }
}

impl Context {
    /// Runs a handler, again from the start whenever what it read went stale, within the deadline.
    pub(crate) async fn judge<T, F: Future<Output = Result<T>>>(&self, handler: impl Fn() -> F) -> Result<T> {
        let tries = async {
            let mut backoff = Backoff::new();
            loop {
                match handler().await {
                    Err(error) if error.0.rerun && backoff.wait().await => {}
                    outcome => return outcome,
                }
            }
        };
        tokio::time::timeout(DEADLINE, tries).await.unwrap_or_else(|_| match self.request.method.is_safe() {
            true => Err(Error::unavailable("the deadline passed")),
            false => Err(Error::outcome_unknown("the deadline passed")),
        })
    }

    pub(crate) fn answer_error(&self, error: &Error) -> Response {
        if let Some(cause) = &error.0.cause {
            tracing::error!(requestId = self.request.id, error = error.code(), cause, "request failed");
            let metric =
                if error.is(Code::ProviderUnavailable) { Metric::ProviderErrors } else { Metric::ServerErrors };
            self.services.count(&[(metric, 1)]);
        }
        Response::error(error, &self.request.path, &self.request.id)
    }
}
