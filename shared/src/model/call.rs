//! The reserved param `$call`, in which a guard puts everything that an HTTP call carries. So an approval is bound to
//! all of it, whichever parts the adopter has named. Its values are shown to those who approve, and stay out of mail
//! and the audit trail, because nobody has said that they are fit to be kept.

use serde_json::{Value, json};

use crate::base::input::Object;

pub(crate) const CALL: &str = "$call";
/// Its parts that map names to values, each with the word that stands before such a name in a description.
pub(crate) const NAMED_PARTS: [(&str, &str); 3] = [("query", "Query"), ("fields", "Field"), ("files", "File")];
/// Its part `{count, sha256}`, which stands for the values that were too many to send.
pub(crate) const UNSHOWN: &str = "unshown";

/// The params as an audit record keeps them. Of the call, that is its method and the names of its values.
pub(crate) fn params_for_the_trail(params: &Object) -> Object {
    let mut kept = params.clone();
    if let Some(Value::Object(call)) = kept.get_mut(CALL) {
        for (part, value) in call {
            match (part.as_str(), &*value) {
                ("method", _) => {}
                (_, Value::Object(named)) if NAMED_PARTS.iter().any(|(known, _)| known == part) => {
                    let mut names = Vec::from_iter(named.keys());
                    names.sort();
                    *value = json!(names);
                }
                _ => *value = json!(true),
            }
        }
    }
    kept
}
