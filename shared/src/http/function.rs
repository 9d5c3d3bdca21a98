//! A Lambda function: its routes, its start-up, and what happens around each handler.

use std::process::ExitCode;
use std::sync::Arc;

use futures_util::future::{join, try_join};
use http::Method;
use lambda_http::request::LambdaRequest;
use serde_json::Value;

use super::context::{Context, Tickets};
use super::event;
use super::request::Request;
use super::response::Response;
use super::route::Route;
use crate::base::input::{self, Id, MAX_BODY_BYTES};
use crate::base::{Code, ConfigError, Env, Error, Result};
use crate::effects::Services;
use crate::model::Definition;
use crate::platform::{Aws, run_lambda};

pub struct Function {
    /// Also the name of its binary and of its file in `events/`.
    pub name: &'static str,
    pub routes: &'static [Route],
    keyrings: Keyrings,
    admits_newcomers: bool,
    tickets: Tickets,
}

enum Keyrings {
    None,
    Signing,
    Data,
    SigningAndData,
}

impl Function {
    pub const fn new(name: &'static str, routes: &'static [Route]) -> Self {
        Self { name, routes, keyrings: Keyrings::Signing, admits_newcomers: false, tickets: Tickets::None }
    }

    pub const fn with_data_key(self) -> Self {
        Self { keyrings: Keyrings::SigningAndData, ..self }
    }

    /// For one that takes no session.
    pub const fn with_only_the_data_key(self) -> Self {
        Self { keyrings: Keyrings::Data, ..self }
    }

    pub const fn without_keyrings(self) -> Self {
        Self { keyrings: Keyrings::None, ..self }
    }

    /// Lets it make the account of someone who is new from the provider. Few functions may, so that
    /// few roles can put an account.
    pub const fn admitting_newcomers(self) -> Self {
        Self { admits_newcomers: true, ..self }
    }

    pub const fn taking(self, tickets: Tickets) -> Self {
        Self { tickets, ..self }
    }

    /// The whole of a binary's `main`.
    pub fn main(&self, built_in: &'static [Definition]) -> ExitCode {
        let start = async |env: &Env| {
            let aws = Aws::from_env(env)?;
            let services = Services::new(env, &aws)?;
            join(self.check_keyrings(&services), self.connect(&aws, &services)).await.0?;
            Ok(Arc::new(services))
        };
        run_lambda(start, async |services: &Arc<Services>, event| self.invoke(services.clone(), built_in, event).await)
    }

    /// Gets the handshake with DynamoDB done while the keys are fetched, and not after.
    async fn connect(&self, aws: &Aws, services: &Services) {
        if !matches!(self.keyrings, Keyrings::None) && services.signing_keys.0.is_remote() {
            aws.connect_to_dynamodb().await;
        }
    }

    pub async fn check_keyrings(&self, services: &Services) -> Result<(), ConfigError> {
        match self.keyrings {
            Keyrings::None => return Ok(()),
            Keyrings::Signing => return services.signing_keys.check().await,
            Keyrings::Data => return services.data_keys.check().await,
            Keyrings::SigningAndData => try_join(services.signing_keys.check(), services.data_keys.check()).await?,
        };
        match services.data_keys.shares_a_key_with(&services.signing_keys).await? {
            true => Err(ConfigError::new("DATA_KEY", "must differ from SIGNING_KEY")),
            false => Ok(()),
        }
    }

    pub async fn invoke(
        &self,
        services: Arc<Services>,
        built_in: &'static [Definition],
        event: LambdaRequest,
    ) -> Result<Value> {
        let (payload, request, decoded) =
            event::read(event).ok_or_else(|| Error::internal("the event is not from API Gateway"))?;
        let mut context = Context::new(services, request);
        context.built_in = built_in;
        let outcome = match decoded {
            Ok(()) => self.route(&mut context).await,
            Err(error) => Err(error),
        };
        let error = outcome.as_ref().err().map(Error::code);
        let response = outcome.unwrap_or_else(|error| context.answer_error(&error));
        self.log(&context, response.status, error);
        Ok(event::write(
            payload,
            if context.request.method == Method::HEAD { response.without_body() } else { response },
        ))
    }

    /// With the route and not the path, which is the caller's own text.
    fn log(&self, context: &Context, status: u16, error: Option<&str>) {
        let Context { request, sender, .. } = context;
        macro_rules! line {
            ($level:ident) => {
                tracing::$level!(
                    function = self.name,
                    requestId = request.id,
                    route = self.route_of(request).map(|(route, _)| format!("{} {}", route.method, route.path)),
                    actorId = sender.get().map(Id::as_str),
                    status,
                    error,
                    "answered"
                )
            };
        }
        // The trail has a refusal only if it was of a guarded action.
        if error == Some(Code::Forbidden.name()) { line!(info) } else { line!(debug) }
    }

    fn route_of<'a>(&self, request: &'a Request) -> Option<(&'static Route, Option<&'a str>)> {
        self.routes.iter().find_map(|route| Some((route, route.matches(request.method.as_str(), &request.path)?)))
    }

    async fn route(&self, context: &mut Context) -> Result<Response> {
        let request = &context.request;
        let (route, parameter) =
            self.route_of(request).ok_or_else(|| Error::new(Code::NotFound, "There is no such route."))?;
        if request.body.len() > MAX_BODY_BYTES {
            return Err(input::too_large());
        }
        context.path_parameter = parameter.map(str::to_owned);
        context.admits_newcomers = self.admits_newcomers;
        context.tickets = self.tickets;
        let context = &*context;
        context.judge(|| (route.handler)(context)).await
    }
}
