//! A method and a path, and what answers them.

use futures_util::future::BoxFuture;

use super::context::Context;
use super::response::Response;
use crate::base::Result;

pub type Handler = for<'a> fn(&'a Context) -> BoxFuture<'a, Result<Response>>;

#[derive(Clone, Copy)]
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
