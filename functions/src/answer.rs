//! Handlers for the routes that answer with JSON.

use countersign::Result;
use countersign::internal::http::Response;
use futures_util::future::BoxFuture;
use serde::Serialize;

pub fn ok<'a, T: Serialize>(body: impl Future<Output = Result<T>> + Send + 'a) -> BoxFuture<'a, Result<Response>> {
    answer(200, body)
}

pub fn answer<'a, T: Serialize>(
    status: u16,
    body: impl Future<Output = Result<T>> + Send + 'a,
) -> BoxFuture<'a, Result<Response>> {
    Box::pin(async move { Ok(Response::json(status, body.await?)) })
}
