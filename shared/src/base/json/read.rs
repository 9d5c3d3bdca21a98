//! From text to a value.

use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::number::{MARK, exactly};

const HALF_A_PAIR: &str = "half of a surrogate pair, as when text is cut inside an emoji";

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("is not valid JSON: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("is nested more than {0} levels deep")]
    TooDeep(usize),
    /// A value that cannot be kept as it is, by its path.
    #[error("has a field `{path:.200}` that {problem}")]
    Field { path: String, problem: String },
}

pub fn parse(text: &str, max_depth: usize) -> Result<Value, Unreadable> {
    parse_with_free_text(text, max_depth, &[])
}

/// `free_text` lists paths such as `user.name`. At and below them, half of a surrogate pair becomes the replacement
/// character. Anywhere else it is an error.
pub fn parse_with_free_text(text: &str, max_depth: usize, free_text: &[&str]) -> Result<Value, Unreadable> {
    Reader { max_depth, free_text, path: Vec::new() }.value(serde_json::from_str(text)?)
}

struct Reader<'a> {
    max_depth: usize,
    free_text: &'a [&'a str],
    /// The names and positions that lead to the value that is being read.
    path: Vec<String>,
}

impl Reader<'_> {
    fn value(&mut self, raw: &RawValue) -> Result<Value, Unreadable> {
        let text = raw.get();
        match text.as_bytes().first() {
            Some(b'{' | b'[') if self.path.len() == self.max_depth => Err(Unreadable::TooDeep(self.max_depth)),
            Some(b'{') => self.object(serde_json::from_str(text)?),
            Some(b'[') => {
                let elements: Vec<&RawValue> = serde_json::from_str(text)?;
                elements.into_iter().enumerate().map(|(place, raw)| self.inside(place.to_string(), raw)).collect()
            }
            Some(b'-' | b'0'..=b'9') => {
                exactly(text).ok_or_else(|| self.refuse("is a number too large or too small to keep".to_owned()))
            }
            Some(b'"') => Ok(Value::String(self.accept(serde_json::from_str(text)?, "has")?)),
            _ => Ok(serde_json::from_str(text)?),
        }
    }

    /// A name that is given twice is refused, because two readers could each take another of its values.
    fn object(&mut self, Members(members): Members<'_>) -> Result<Value, Unreadable> {
        let mut object = Map::new();
        for (name, raw) in members {
            let name = self.accept(name, "has a name with")?;
            if name == MARK {
                return Err(self.refuse(format!("has the key {MARK:?}, which is reserved")));
            }
            if object.contains_key(&name) {
                self.path.push(name);
                return Err(self.refuse("is given twice".to_owned()));
            }
            let value = self.inside(name.clone(), raw)?;
            object.insert(name, value);
        }
        Ok(Value::Object(object))
    }

    fn inside(&mut self, step: String, raw: &RawValue) -> Result<Value, Unreadable> {
        self.path.push(step);
        let value = self.value(raw);
        self.path.pop();
        value
    }

    /// `verb` begins the error's words.
    fn accept(&self, Text { text, was_mended }: Text, verb: &str) -> Result<String, Unreadable> {
        let is_free_text =
            || (1..=self.path.len()).any(|steps| self.free_text.contains(&&*self.path[..steps].join(".")));
        if was_mended && !is_free_text() {
            return Err(self.refuse(format!("{verb} {HALF_A_PAIR}")));
        }
        Ok(text)
    }

    fn refuse(&self, problem: String) -> Unreadable {
        Unreadable::Field { path: self.path.join("."), problem }
    }
}

/// An object's members in their order, with any repeats.
struct Members<'a>(Vec<(Text, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// A JSON string, with the replacement character for each half of a surrogate pair that stands alone.
#[derive(Default)]
struct Text {
    text: String,
    was_mended: bool,
}

impl<'de> Deserialize<'de> for Text {
    /// Asked for bytes, `serde_json` writes such a half as three bytes that begin with 0xED, and does not fail.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_bytes(Self::default())
    }
}

impl Visitor<'_> for Text {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_bytes<E: de::Error>(mut self, bytes: &[u8]) -> Result<Self, E> {
        for chunk in bytes.utf8_chunks() {
            self.text.push_str(chunk.valid());
            if chunk.invalid().first() == Some(&0xed) {
                self.text.push(char::REPLACEMENT_CHARACTER);
                self.was_mended = true;
            }
        }
        Ok(self)
    }
}
