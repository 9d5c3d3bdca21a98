//! Does what API Gateway does: finds the route's function, wraps the request in a payload 2.0 event,
//! unwraps the answer, and handles CORS.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::{ConnectInfo, Request, State};
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use countersign::Error;
use countersign::internal::base::Code;
use countersign::internal::base::input::too_large;
use countersign::internal::effects::Services;
use countersign::internal::http::{Function, Route};
use countersign_functions::{BUILT_IN, FUNCTIONS};
use http::request::Parts;
use http::{Method, StatusCode};
use serde_json::{Value, json};

use super::cors::Cors;
use super::dev_routes;
use super::mail::MailRoom;
use crate::template::Template;

/// API Gateway's own limit.
const MAX_PAYLOAD_BYTES: usize = 10 * 1024 * 1024;

pub(super) struct Gateway {
    routes: Vec<Integration>,
    mail: Arc<MailRoom>,
    cors: Cors,
}

struct Integration {
    route: &'static Route,
    function: &'static Function,
    services: Arc<Services>,
}

impl Gateway {
    pub async fn new(
        services: Arc<Services>,
        mail: Arc<MailRoom>,
        services_for: impl Fn(&str) -> Result<Arc<Services>>,
    ) -> Result<Self> {
        let (template, function) = (Template::load()?, &dev_routes::FUNCTION);
        let mut routes: Vec<_> =
            function.routes.iter().map(|route| Integration { route, function, services: services.clone() }).collect();
        for &function in FUNCTIONS.iter() {
            let services = services_for(function.name)?;
            function.check_keyrings(&services).await?;
            // Only what the template routes is served, here as on AWS.
            for declared in template.routes().filter(|route| route.function == function.name) {
                let route =
                    function.routes.iter().find(|route| (route.method, route.path) == (declared.method, declared.path));
                let route = route.with_context(|| {
                    format!("{} does not serve {} {}", function.name, declared.method, declared.path)
                })?;
                routes.push(Integration { route, function, services: services.clone() });
            }
        }
        Ok(Self { routes, mail, cors: Cors { origins: services.config.cors_origins.clone(), rules: template.cors() } })
    }

    pub fn router(self) -> Router {
        Router::new().fallback(serve).with_state(Arc::new(self))
    }

    async fn forward(&self, parts: &Parts, body: Body, peer: SocketAddr) -> Result<Response, Error> {
        let path = percent_encoding::percent_decode_str(parts.uri.path()).decode_utf8_lossy();
        // Another site's page can reach loopback, through a name that resolves here or by a plain form.
        let host = parts.headers.get("host").and_then(|host| host.to_str().ok()).unwrap_or_default();
        if !matches!(host.split(':').next(), Some("localhost" | "127.0.0.1")) {
            return Err(Error::forbidden("The local server answers only to the names localhost and 127.0.0.1."));
        }
        if path.starts_with("/dev/")
            && parts.headers.contains_key("origin")
            && self.cors.admitted_origin(parts).is_none()
        {
            return Err(Error::forbidden("This Origin is not allowed. Add it to ALLOWED_ORIGINS."));
        }
        let body = to_bytes(body, MAX_PAYLOAD_BYTES).await.map_err(|_| too_large())?;
        if let Some(answer) = dev_routes::mail(&self.mail, parts.method.as_str(), &path, &body).await? {
            return Ok(into_response(answer));
        }
        let integration =
            self.routes.iter().find(|integration| integration.route.matches(parts.method.as_str(), &path).is_some());
        let Integration { route, function, services } =
            integration.ok_or_else(|| Error::new(Code::NotFound, "There is no such route."))?;
        let event =
            serde_json::from_str(&event(parts, &path, route, &body, peer).to_string()).map_err(Error::internal)?;
        unwrap_answer(&function.invoke(services.clone(), &BUILT_IN, event).await?).map_err(Error::internal)
    }
}

async fn serve(
    State(gateway): State<Arc<Gateway>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    let (parts, body) = request.into_parts();
    let mut response = match parts.method {
        Method::OPTIONS => StatusCode::NO_CONTENT.into_response(),
        _ => gateway.forward(&parts, body, peer).await.unwrap_or_else(|error| {
            into_response(countersign::internal::http::Response::error(
                &error,
                parts.uri.path(),
                &uuid::Uuid::new_v4().to_string(),
            ))
        }),
    };
    gateway.cors.add_to(response.headers_mut(), &parts);
    response
}

fn into_response(answer: countersign::internal::http::Response) -> Response {
    (StatusCode::from_u16(answer.status).unwrap_or_default(), answer.headers, answer.body).into_response()
}

fn event(parts: &Parts, path: &str, route: &Route, body: &[u8], peer: SocketAddr) -> Value {
    let (mut headers, mut cookies) = (BTreeMap::<&str, String>::new(), Vec::new());
    for (name, value) in &parts.headers {
        let value = String::from_utf8_lossy(value.as_bytes());
        if name == "cookie" {
            cookies.extend(value.split(';').map(|cookie| cookie.trim().to_owned()));
        } else {
            headers
                .entry(name.as_str())
                .and_modify(|earlier| *earlier = format!("{earlier},{value}"))
                .or_insert_with(|| value.to_string());
        }
    }
    let (text, route_key) = (std::str::from_utf8(body).ok(), format!("{} {}", route.method, route.path));
    json!({
        "version": "2.0",
        "routeKey": route_key,
        "rawPath": path,
        "rawQueryString": parts.uri.query().unwrap_or_default(),
        "cookies": cookies,
        "headers": headers,
        "requestContext": {
            "http": {"method": route.method, "path": path, "protocol": "HTTP/1.1", "sourceIp": peer.ip().to_string()},
            "requestId": uuid::Uuid::new_v4().to_string(),
            "routeKey": route_key,
            "stage": "$default",
            "timeEpoch": 0,
        },
        "body": text.map_or_else(|| BASE64_STANDARD.encode(body), str::to_owned),
        "isBase64Encoded": text.is_none(),
    })
}

fn unwrap_answer(answer: &Value) -> Result<Response> {
    let mut response = Response::builder().status(u16::try_from(answer["statusCode"].as_u64().unwrap_or_default())?);
    let headers = answer["headers"].as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value));
    for (name, value) in
        headers.chain(answer["cookies"].as_array().into_iter().flatten().map(|cookie| ("set-cookie", cookie)))
    {
        response = response.header(name, value.as_str().unwrap_or_default());
    }
    Ok(response.body(Body::from(answer["body"].as_str().unwrap_or_default().to_owned()))?)
}
