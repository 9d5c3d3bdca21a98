//! The guarded actions, one to a file. Each file says who may run the action, what the person is
//! asked to approve, and what changes. `countersign::guard` does the rest.

pub mod change_email;
pub mod change_password;
pub mod change_role;
pub mod create_user;
pub mod critical_action;
pub mod delete_account;
pub mod delete_agency;
pub mod delete_user;
pub mod gemini_config;
pub mod manage_factors;
pub mod reset_factors;
pub mod set_user_status;
pub mod transfer_agency;
pub mod update_settings;

use prelude::{Action, Definition};

/// Every guarded action, once.
pub static BUILT_IN: &[Definition] = &[
    change_email::ChangeEmail::DEFINITION,
    change_password::ChangePassword::DEFINITION,
    change_role::ChangeRole::DEFINITION,
    create_user::CreateUser::DEFINITION,
    critical_action::CriticalAction::DEFINITION,
    delete_account::DeleteAccount::DEFINITION,
    delete_agency::DeleteAgency::DEFINITION,
    delete_user::DeleteUser::DEFINITION,
    gemini_config::GeminiConfig::DEFINITION,
    manage_factors::DEFINITION,
    reset_factors::ResetFactors::DEFINITION,
    set_user_status::SetUserStatus::DEFINITION,
    transfer_agency::TransferAgency::DEFINITION,
    update_settings::UpdateSettings::DEFINITION,
];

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
