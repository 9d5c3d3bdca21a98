//! The guarded actions, one to a file. Each file says who may run the action, what the person is
//! asked to approve, and what changes. The guard does the rest.

// Written by scripts/generate.sh from the names of the files in this folder.

pub mod approve_request;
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
pub mod manage_keys;
pub mod reset_factors;
pub mod set_user_status;
pub mod transfer_agency;
pub mod update_settings;

use crate::declaration::Declaration;

pub const DECLARATIONS: &[Declaration] = &[
    approve_request::DECLARATION,
    change_email::DECLARATION,
    change_password::DECLARATION,
    change_role::DECLARATION,
    create_user::DECLARATION,
    critical_action::DECLARATION,
    delete_account::DECLARATION,
    delete_agency::DECLARATION,
    delete_user::DECLARATION,
    gemini_config::DECLARATION,
    manage_factors::DECLARATION,
    manage_keys::DECLARATION,
    reset_factors::DECLARATION,
    set_user_status::DECLARATION,
    transfer_agency::DECLARATION,
    update_settings::DECLARATION,
];
