//! What makes two askings one request, and where that request is stored.
//!
//! The newest request about a matter is stored under the matter's own name, so asking again finds it in the first
//! read, and no two can be open. Its id begins with that name, so the id finds it too. It moves to an item under its
//! whole id when a newer one takes its place.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::Digest;
use crate::base::input::Id;
use crate::model::intent::Intent;
use crate::store::ItemId;

/// A digest of who asks, and for what.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Matter(Digest);

impl Matter {
    /// `who` is the session of an application's user, or else the id of a robot or a person with what else sets
    /// their asking apart.
    pub fn of(who: &impl Serialize, intent: &Intent) -> Self {
        Self(Digest::of(&json!([who, intent.action, intent.target, intent.params_digest()]).to_string()))
    }

    pub fn item_id(&self) -> ItemId {
        ItemId::request(self.name().as_str())
    }

    pub fn new_request_id(&self) -> Id {
        Id::random(self.name().as_str())
    }

    /// The two items in which the request with this id can be.
    pub fn places_of(id: &Id) -> [ItemId; 2] {
        let name = id.as_str().rsplit_once('_').map_or(id.as_str(), |(name, _)| name);
        [name, id.as_str()].map(ItemId::request)
    }

    fn name(&self) -> Id {
        Id::derived("req", &self.0)
    }
}
