//! Everything that a request to an adopter's function carries, as the reserved param `$call`. It holds parsed values, so
//! that a call which is repeated in another spelling is the same call.

use std::collections::BTreeSet;
use std::convert::Infallible;

use bytes::Bytes;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::base::input::Object;
use crate::base::{Code, Error, Result, json};
use crate::model::UNSHOWN;

/// The usual names of a CSRF token, which differs between two tries.
const CSRF_FIELDS: [&str; 5] = ["csrfmiddlewaretoken", "csrf_token", "_csrf", "_token", "authenticity_token"];
const MAX_DEPTH: usize = 32;
const MAX_VALUE_BYTES: usize = 4 * 1024;
const SHOWN_CHARACTERS: usize = 500;
/// Half of what an intent may take.
const MAX_BYTES: usize = 32 * 1024;

/// `ignored` names further fields to leave out.
pub(crate) async fn all_that_it_carries<B: AsRef<[u8]>>(
    request: &http::Request<B>,
    ignored: &BTreeSet<String>,
) -> Result<Value> {
    let mut call = Object::new();
    call.insert("query".to_owned(), form(request.uri().query().unwrap_or_default().as_bytes()));
    let content_type = request.headers().get("content-type").map(|value| String::from_utf8_lossy(value.as_bytes()));
    call.extend(parts_of_body(&content_type.unwrap_or_default(), request.body().as_ref()).await?);

    let mut room = MAX_BYTES;
    let mut unshown = Vec::new();
    for (part, values) in &mut call {
        let Some(values) = values.as_object_mut().filter(|_| part != "body") else { continue };
        values.retain(|name, value| !(ignored.contains(name) || is_a_csrf_token(name, value)));
        values.values_mut().for_each(shorten);
        values.retain(|name, value| {
            let left = room.checked_sub(json::text(&json!([name, value])).len());
            room = left.unwrap_or(room);
            unshown.extend(left.is_none().then(|| json!([part, name, value])));
            left.is_some()
        });
    }
    call.retain(|_, values| *values != json!({}));
    if !unshown.is_empty() {
        let digest = sha256(json::text(&json!(unshown)));
        call.insert(UNSHOWN.to_owned(), json!({"count": unshown.len(), "sha256": digest}));
    }
    call.insert("method".to_owned(), json!(request.method().as_str()));
    call.insert("path".to_owned(), json!(request.uri().path()));
    Ok(Value::Object(call))
}

async fn parts_of_body(content_type: &str, body: &[u8]) -> Result<Vec<(String, Value)>> {
    let one = |part: &str, value| Ok(vec![(part.to_owned(), value)]);
    if body.is_empty() {
        return Ok(Vec::new());
    }
    // Under any content type, because a function may read JSON without looking at that.
    if let Some(mut value) = str::from_utf8(body).ok().and_then(|text| json::parse(text, MAX_DEPTH).ok()) {
        if value.is_object() && !json::is_long(&value) {
            return one("fields", value);
        }
        shorten(&mut value);
        return one("body", value);
    }
    if let Ok(boundary) = multer::parse_boundary(content_type) {
        let malformed = |error| Error::new(Code::InvalidRequest, format!("The form could not be read: {error}."));
        return multipart(Bytes::copy_from_slice(body), boundary).await.map_err(malformed);
    }
    if content_type.to_ascii_lowercase().starts_with("application/x-www-form-urlencoded") {
        return one("fields", form(body));
    }
    one("body", json!({"type": content_type, "bytes": body.len(), "sha256": sha256(body)}))
}

/// A form that is built from parts can have its token twice.
fn is_a_csrf_token(name: &str, value: &Value) -> bool {
    let is_a_token =
        |value: &Value| value.as_str().is_some_and(|text| text.bytes().all(|byte| byte.is_ascii_graphic()));
    CSRF_FIELDS.contains(&name) && value.as_array().map_or_else(|| is_a_token(value), |all| all.iter().all(is_a_token))
}

fn form(encoded: &[u8]) -> Value {
    grouped(form_urlencoded::parse(encoded).map(|(name, value)| (name.into_owned(), json!(value))))
}

async fn multipart(body: Bytes, boundary: String) -> multer::Result<Vec<(String, Value)>> {
    let mut parts = multer::Multipart::new(futures_util::stream::iter([Ok::<_, Infallible>(body)]), boundary);
    let mut fields = Vec::new();
    let mut files = Vec::new();
    while let Some(part) = parts.next_field().await? {
        let name = part.name().unwrap_or_default().to_owned();
        let file_name = part.file_name().map(str::to_owned);
        let media_type = part.content_type().map(|media_type| media_type.essence_str().to_owned());
        let content = part.bytes().await?;
        match str::from_utf8(&content).ok().filter(|_| file_name.is_none()) {
            Some(text) => fields.push((name, json!(text))),
            None => files.push((
                name,
                json!({"name": file_name, "type": media_type, "bytes": content.len(), "sha256": sha256(&content)}),
            )),
        }
    }
    Ok(vec![("fields".to_owned(), grouped(fields)), ("files".to_owned(), grouped(files))])
}

/// A name that is repeated gets a list of its values, in their order.
fn grouped(pairs: impl IntoIterator<Item = (String, Value)>) -> Value {
    let mut groups = Object::new();
    for (name, value) in pairs {
        match groups.get_mut(&name) {
            Some(Value::Array(values)) => values.push(value),
            Some(first) => *first = json!([first.take(), value]),
            None => drop(groups.insert(name, value)),
        }
    }
    Value::Object(groups)
}

/// Replaces a long value by its length and digest. A text keeps its beginning too, but a list or an object does not,
/// because it could hold a secret under a name of its own.
fn shorten(value: &mut Value) {
    let text = json::text(value);
    if text.len() > MAX_VALUE_BYTES {
        let beginning = value.as_str().map(|text| String::from_iter(text.chars().take(SHOWN_CHARACTERS)));
        *value = json!({"beginning": beginning, "bytes": text.len(), "sha256": sha256(&text)});
    }
}

fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}
