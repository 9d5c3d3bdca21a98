//! The guarded actions, one to a file. Each file says who may run the action, what the person is
//! asked to approve, and what changes. `countersign::guard` does the rest.

pub mod change_role;
pub mod create_user;
pub mod delete_agency;
pub mod delete_user;
pub mod gemini_config;
pub mod set_user_status;
pub mod transfer_agency;

mod prelude {
    pub use countersign::Result;
    pub use countersign::account::Account;
    pub use countersign::guard::{Action, Definition, Plan, Scene};
    pub use countersign::http::{Function, Route};
    pub use countersign::input::Id;
    pub use countersign::store::Key;
    pub use serde::{Deserialize, Serialize};
    pub use serde_json::json;
}
