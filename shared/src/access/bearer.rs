//! The bearer tokens of a request.

use std::collections::BTreeSet;

use crate::base::{Code, Error, Result, Secret, tidy};
use crate::http::Context;

/// The one key or ticket among the bearer tokens, by its prefix.
pub(super) fn bearer_with(context: &Context, prefix: &str) -> Result<Option<Secret>> {
    let bearers = bearers(context);
    let ours: BTreeSet<_> =
        bearers.iter().map(|token| tidy(token.expose())).filter(|text| text.starts_with(prefix)).collect();
    match ours.len() {
        0 | 1 => Ok(ours.first().map(|text| Secret::new(*text))),
        _ => Err(Error::new(Code::Unauthorized, "The request holds two keys or tickets. Send one.")),
    }
}

/// A repeated header arrives joined with commas.
pub(super) fn bearers(context: &Context) -> Vec<Secret> {
    let header = context.request.header("authorization").unwrap_or_default();
    let offers = header.split(',').filter_map(|offer| offer.trim().split_once(char::is_whitespace));
    offers
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .map(|(_, token)| Secret::new(token.trim()))
        .collect()
}
