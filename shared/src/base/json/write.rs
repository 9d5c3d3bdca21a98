//! From a value to text.

use serde::{Serialize, Serializer, ser};
use serde_json::Value;
use serde_json::value::RawValue;

use super::number::literal;

/// As `Value::to_string`, with each long number as it was written.
pub fn text(value: &Value) -> String {
    serde_json::to_string(&Exact(value)).unwrap_or_else(|_| value.to_string())
}

struct Exact<'a>(&'a Value);

impl Serialize for Exact<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (literal(self.0), self.0) {
            (Some(number), _) => {
                serde_json::from_str::<&RawValue>(number).map_err(ser::Error::custom)?.serialize(serializer)
            }
            (None, Value::Object(object)) => {
                serializer.collect_map(object.iter().map(|(name, value)| (name, Exact(value))))
            }
            (None, Value::Array(values)) => serializer.collect_seq(values.iter().map(Exact)),
            (None, other) => other.serialize(serializer),
        }
    }
}
