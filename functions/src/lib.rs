//! Countersign's Lambda functions. Each binary in `src/bin` starts one of them, and the local server
//! serves them all.

pub mod actions;
pub mod auth;
pub mod console;
pub mod directory;
pub mod outbox;
pub mod reauth_consume;
pub mod reauth_detect;
pub mod reauth_request;
pub mod reauth_verify;

use countersign::Result;
use countersign::http::{Function, Response};
use futures_util::future::BoxFuture;
use serde::Serialize;

/// Every function behind the API. A test holds this list to `template.yaml`.
pub static FUNCTIONS: &[&Function] = &[
    &reauth_detect::FUNCTION,
    &reauth_verify::FUNCTION,
    &actions::delete_user::FUNCTION,
    &actions::change_role::FUNCTION,
    &actions::delete_agency::FUNCTION,
    &actions::transfer_agency::FUNCTION,
    &actions::gemini_config::FUNCTION,
    &actions::create_user::FUNCTION,
    &actions::set_user_status::FUNCTION,
    &reauth_request::FUNCTION,
    &actions::change_password::FUNCTION,
    &actions::change_email::FUNCTION,
    &actions::delete_account::FUNCTION,
    &actions::critical_action::FUNCTION,
    &actions::manage_factors::FUNCTION,
    &actions::reset_factors::FUNCTION,
    &actions::update_settings::FUNCTION,
    &console::FUNCTION,
    &reauth_consume::FUNCTION,
    &auth::FUNCTION,
    &directory::FUNCTION,
];

fn ok<'a, T: Serialize>(body: impl Future<Output = Result<T>> + Send + 'a) -> BoxFuture<'a, Result<Response>> {
    answer(200, body)
}

fn answer<'a, T: Serialize>(
    status: u16,
    body: impl Future<Output = Result<T>> + Send + 'a,
) -> BoxFuture<'a, Result<Response>> {
    Box::pin(async move { Ok(Response::json(status, body.await?)) })
}
