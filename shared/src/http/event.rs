//! Between API Gateway's payloads (HTTP API 2.0 and REST 1.0) and our request and response.
//!
//! `lambda_http` parses the event, but its conversion to `http::Request` is not used: it panics on
//! a path that is not a valid URI, and it adds the stage to the path where we need it gone.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use http::HeaderValue;
use http::header::{COOKIE, SET_COOKIE};
use lambda_http::aws_lambda_events::apigw::{ApiGatewayProxyRequest, ApiGatewayV2httpRequest};
use lambda_http::request::LambdaRequest;
use serde_json::{Map, Value, json};

use super::request::Request;
use super::response::Response;
use crate::base::{Code, Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Payload {
    Rest,
    HttpApi,
}

/// The request comes back even when its body cannot be decoded, so that the error can be answered.
pub(super) fn read(event: LambdaRequest) -> Option<(Payload, Request, Result<()>)> {
    let (payload, encoded, mut request) = match event {
        LambdaRequest::ApiGatewayV1(event) => (Payload::Rest, event.is_base64_encoded, from_rest(event)),
        LambdaRequest::ApiGatewayV2(event) => (Payload::HttpApi, event.is_base64_encoded, from_http_api(event)),
        _ => return None,
    };
    let decoded = match encoded {
        true => BASE64_STANDARD.decode(&request.body).map(|body| request.body = body),
        false => Ok(()),
    };
    Some((
        payload,
        request,
        decoded.map_err(|_| Error::new(Code::InvalidRequest, "The body is marked as base64 but is not.")),
    ))
}

fn from_http_api(event: ApiGatewayV2httpRequest) -> Request {
    let (context, mut headers) = (event.request_context, event.headers);
    if let Some(cookies) = event.cookies {
        headers.remove(COOKIE);
        for cookie in cookies.iter().filter_map(|cookie| HeaderValue::from_bytes(cookie.as_bytes()).ok()) {
            headers.append(COOKIE, cookie);
        }
    }
    Request {
        id: context.request_id.unwrap_or_default(),
        method: context.http.method,
        path: without_stage(event.raw_path, context.stage, context.route_key.as_deref()),
        query: form_urlencoded::parse(event.raw_query_string.unwrap_or_default().as_bytes()).into_owned().collect(),
        headers,
        body: event.body.unwrap_or_default().into_bytes(),
        source_ip: context.http.source_ip,
        domain_name: context.domain_name,
    }
}

fn from_rest(event: ApiGatewayProxyRequest) -> Request {
    let (context, mut headers) = (event.request_context, event.headers);
    headers.extend(event.multi_value_headers);
    let query = event.multi_value_query_string_parameters.iter().chain(event.query_string_parameters.iter());
    Request {
        id: context.request_id.unwrap_or_default(),
        method: event.http_method,
        path: without_stage(event.path.map(decoded), context.stage, event.resource.as_deref()),
        query: query.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
        headers,
        body: event.body.unwrap_or_default().into_bytes(),
        source_ip: context.identity.source_ip,
        domain_name: context.domain_name,
    }
}

/// An HTTP API has done this already.
fn decoded(path: String) -> String {
    percent_encoding::percent_decode_str(&path).decode_utf8_lossy().into_owned()
}

/// A stage may be named `api` or `auth`, like a route's own first segment; the route that the
/// gateway matched tells the two apart.
fn without_stage(path: Option<String>, stage: Option<String>, route: Option<&str>) -> String {
    let path = path.unwrap_or_default();
    let prefix = format!("/{}/", stage.unwrap_or_default());
    let route = route.and_then(|route| route.rsplit(' ').next()).unwrap_or_default();
    match path.strip_prefix(&prefix).map(|rest| format!("/{rest}")) {
        Some(rest) if !route.starts_with(&prefix) || rest.starts_with(&prefix) => rest,
        _ => path,
    }
}

pub(super) fn write(payload: Payload, response: Response) -> Value {
    let (mut headers, mut cookies) = (Map::new(), Vec::new());
    for (name, value) in &response.headers {
        let value = json!(value.to_str().unwrap_or_default());
        if name == SET_COOKIE {
            cookies.push(value);
        } else {
            headers.insert(name.to_string(), value);
        }
    }
    let mut answer =
        json!({"statusCode": response.status, "headers": headers, "body": response.body, "isBase64Encoded": false});
    match payload {
        Payload::HttpApi => answer["cookies"] = json!(cookies),
        Payload::Rest if cookies.is_empty() => {}
        Payload::Rest => answer["multiValueHeaders"] = json!({"set-cookie": cookies}),
    }
    answer
}
