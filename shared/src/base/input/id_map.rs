//! A JSON object whose keys are ids.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use super::values::Id;

/// For `deserialize_with`. It refuses two spellings of one id, such as `"a"` and `"a "`, of which a plain map would
/// silently keep the last.
pub fn id_map<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<BTreeMap<Id, T>, D::Error> {
    deserializer.deserialize_map(Entries(PhantomData))
}

/// As `id_map`, for a field that may be null.
pub fn optional_id_map<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<BTreeMap<Id, T>>, D::Error> {
    #[derive(serde::Deserialize)]
    #[serde(transparent, bound = "T: Deserialize<'de>")]
    struct Given<T>(#[serde(deserialize_with = "id_map")] BTreeMap<Id, T>);

    Ok(Option::<Given<T>>::deserialize(deserializer)?.map(|given| given.0))
}

struct Entries<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = BTreeMap<Id, T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut map = BTreeMap::new();
        while let Some((id, value)) = entries.next_entry::<Id, T>()? {
            if map.insert(id.clone(), value).is_some() {
                return Err(A::Error::custom(format!("`{id}` is given twice")));
            }
        }
        Ok(map)
    }
}
