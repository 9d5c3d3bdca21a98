//! Taking the secrets out of a custom action's params. Besides those with a secret's name, these are the password in a
//! URL, a secret inside JSON text, and a copy of a named secret in the rest of the call.

use serde_json::Value;
use url::Url;

use super::call::{CALL, UNSHOWN};
use super::secrets::{Secrets, values_where};
use super::settings::CustomAction;
use crate::base::input::{MAX_STORED_DEPTH, Object};
use crate::base::json;
use crate::base::shown::SET;

/// A body that could not be parsed is known by its digest, from which a reader could guess a short one.
const MAX_GUESSABLE_BYTES: u64 = 1024;

/// Puts `(set)` in the place of every secret.
pub(super) fn conceal(params: &mut Object, action: &CustomAction) {
    let secrets = Secrets::among(params, action);
    let is_secret = |name: &str, value: &Value| secrets.include(name, value);
    let mut call = params.remove(CALL);
    let named = Vec::from_iter(values_where(params, is_secret).into_iter().map(|(_, value)| value.clone()));
    if let Some(Value::Object(call)) = &mut call {
        conceal_copies(call, &named);
        conceal_digests(call);
    }
    params.extend(call.map(|call| (CALL.to_owned(), call)));
    values_where(params, is_secret).into_iter().for_each(|(_, value)| *value = SET.into());
    params.values_mut().for_each(|value| conceal_inside_texts(value, action));
}

/// Only a secret that the adopter has named counts, or a caller could hide any field by repeating it as `password`.
fn conceal_copies(call: &mut Object, secrets: &[Value]) {
    if let Some(Value::String(path)) = call.get_mut("path") {
        let is_secret = |segment: &str| secrets.iter().any(|secret| secret == segment);
        *path = Vec::from_iter(path.split('/').map(|segment| if is_secret(segment) { SET } else { segment })).join("/");
    }
    values_where(call, |_, value| secrets.contains(value)).into_iter().for_each(|(_, value)| *value = SET.into());
}

/// The values behind these digests may hold a password, which an unkeyed digest would let a reader guess.
fn conceal_digests(call: &mut Object) {
    let is_short = call.get("body").and_then(|body| body["bytes"].as_u64()).is_some_and(|n| n <= MAX_GUESSABLE_BYTES);
    for part in [UNSHOWN].into_iter().chain(is_short.then_some("body")) {
        if let Some(digest) = call.get_mut(part).and_then(|value| value.get_mut("sha256")) {
            *digest = SET.into();
        }
    }
}

fn conceal_inside_texts(value: &mut Value, action: &CustomAction) {
    match value {
        Value::Object(fields) => fields.values_mut().for_each(|value| conceal_inside_texts(value, action)),
        Value::Array(values) => values.iter_mut().for_each(|value| conceal_inside_texts(value, action)),
        Value::String(text) => {
            if let Some(concealed) = url_without_password(text).or_else(|| json_without_secrets(text, action)) {
                *text = concealed;
            }
        }
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}

/// The rest stays as it was written, so that the host can still be read.
fn url_without_password(text: &str) -> Option<String> {
    let (scheme, rest) = text.split_once("://")?;
    Url::parse(text).ok()?.password()?;
    let authority = rest.split(['/', '\\', '?', '#']).next()?;
    let (credentials, _) = authority.rsplit_once('@')?;
    Some(format!("{scheme}://{}:{SET}{}", credentials.split_once(':')?.0, &rest[credentials.len()..]))
}

/// `None` unless the text is a JSON object with a secret in it.
fn json_without_secrets(text: &str, action: &CustomAction) -> Option<String> {
    let text = Some(text).filter(|text| text.trim_start().starts_with('{'))?;
    let Value::Object(given) = json::parse(text, MAX_STORED_DEPTH).ok()? else { return None };
    let mut concealed = given.clone();
    conceal(&mut concealed, action);
    (concealed != given).then(|| json::text(&Value::Object(concealed)))
}
