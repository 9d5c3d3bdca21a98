//! What the keys of one name have in common: their kind, and the people who made them.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::asker::Asker;
use crate::base::input::Id;
use crate::base::{Code, Error, Result};
use crate::store::{Condition, ItemId, Snapshot, Write};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum KeyKind {
    /// It asks for its own users, and vouches for who they are.
    App,
    /// It asks for itself, and always waits for approvers.
    Robot,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct KeyName {
    kind: Option<KeyKind>,
    /// `<key id> <its maker's id>` for each key that has not been revoked.
    keys: BTreeSet<String>,
}

impl KeyName {
    pub fn item_id(asker: &Asker) -> ItemId {
        ItemId::keys_of(asker.as_str())
    }

    pub fn of(snapshot: &Snapshot, asker: &Asker) -> Result<Self> {
        snapshot.get_or_default(&Self::item_id(asker))
    }

    /// Whoever has made a key may have kept it, and so may be the asker.
    pub fn has_key_made_by(&self, account: &Id) -> bool {
        self.keys.iter().any(|key| key.split_once(' ').is_some_and(|(_, maker)| maker == account.as_str()))
    }

    pub fn adding(&self, asker: &Asker, kind: KeyKind, key: &Id, maker: Option<&Id>) -> Result<Write> {
        if !self.keys.is_empty() && self.kind != Some(kind) {
            return Err(Error::new(Code::Conflict, "A key of another `kind` has that name. Choose another name."));
        }
        let name = json!(kind);
        let name = name.as_str().unwrap_or_default();
        let write =
            Write::on(Self::item_id(asker)).only_if(Condition::absent_or("keys", Condition::equals("kind", name)));
        Ok(write.set("kind", name).insert("keys", &member(key, maker)))
    }

    pub fn removing(asker: &Asker, key: &Id, maker: Option<&Id>) -> Write {
        Write::on(Self::item_id(asker)).discard("keys", vec![member(key, maker)])
    }
}

fn member(key: &Id, maker: Option<&Id>) -> String {
    format!("{key} {}", maker.map_or("", Id::as_str))
}
