//! Routes that only the local server has. No Lambda binary links this crate.

use countersign::Result;
use countersign::account::Account;
use countersign::clock::DAY;
use countersign::http::{Context, Function, Response, Route};
use countersign::input::{Email, Name, Password, within};
use countersign::operator::Operator;
use countersign::password::PasswordHash;
use countersign::policy::Role;
use countersign::session::start_without_password;
use serde::Deserialize;
use serde_json::json;

pub(super) static FUNCTION: Function = Function::new(
    "dev",
    &[
        Route::new("POST", "/dev/accounts", |context| Box::pin(create_account(context))),
        Route::new("POST", "/dev/clock", |context| Box::pin(advance_clock(context))),
    ],
);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewAccount {
    email: Email,
    role: Role,
    password: Option<Password>,
    name: Option<Name>,
    providers: Option<Vec<String>>,
}

async fn create_account(context: &Context) -> Result<Response> {
    let input: NewAccount = context.request.json()?;
    context.services.config.policy.require_known("role", &input.role)?;
    let mut account = Account::new(input.email, input.name, input.role, context.now);
    account.providers = input.providers.unwrap_or_default();
    let hash = match &input.password {
        Some(password) => Some(PasswordHash::of(password).await?),
        None => None,
    };
    let account = Operator(&context.services).create_account(account, hash).await?;
    let tokens = start_without_password(context, account).await?;
    Ok(Response::ok(
        json!({"id": tokens.account.id, "accessToken": tokens.access_token.expose(), "refreshToken": tokens.refresh_token.expose()}),
    ))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Advance {
    advance_seconds: i64,
}

async fn advance_clock(context: &Context) -> Result<Response> {
    let Advance { advance_seconds } = context.request.json()?;
    within("advanceSeconds", Some(advance_seconds), 0..=3650 * DAY)?;
    context.services.clock.advance(advance_seconds);
    Ok(Response::ok(json!({"now": context.services.clock.now().to_string()})))
}
