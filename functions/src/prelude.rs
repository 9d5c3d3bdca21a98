//! What every action's file uses.

pub use countersign::Result;
pub use countersign::internal::base::input::Id;
pub use countersign::internal::guard::{Action, Plan, Scene};
pub use countersign::internal::model::{Account, Definition, Sheet};
pub use countersign::internal::store::{ItemId, ItemKind};
pub use serde::{Deserialize, Serialize};
pub use serde_json::json;

pub use crate::declaration::{Declaration, Needs, guarded};
