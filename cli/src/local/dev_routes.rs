//! Routes that only the local server has. No Lambda binary links this crate.

use std::sync::Arc;

use countersign::internal::access::Transport;
use countersign::internal::base::input::{self, Email, Name, Password, within};
use countersign::internal::base::{Code, DAY};
use countersign::internal::http::{Context, Function, Response, Route};
use countersign::internal::model::{Account, PasswordHash, Role};
use countersign::internal::operator::{Operator, start_without_password};
use countersign::{Error, Result};
use include_dir::{Dir, File, include_dir};
use serde::Deserialize;
use serde_json::json;

use super::approvals;
use super::demo_data::{DEMO_ACCOUNTS, DEMO_PASSWORD};
use super::mail::MailRoom;

pub(super) static FUNCTION: Function = Function::new(
    "dev",
    &[
        Route::new("POST", "/dev/accounts", |context| Box::pin(create_account(context))),
        Route::new("GET", "/dev/accounts", |_| Box::pin(async { Ok(demo_accounts()) })),
        Route::new("POST", "/dev/sign-in", |context| Box::pin(sign_in(context))),
        Route::new("POST", "/dev/clock", |context| Box::pin(advance_clock(context))),
        Route::new("GET", "/dev/authenticators", |context| Box::pin(authenticators(context))),
        Route::new("GET", "/dev/{file}", |context| Box::pin(async { script(context) })),
        Route::new("HEAD", "/dev/{file}", |context| Box::pin(async { script(context) })),
    ],
);

/// The console's demo accounts and inbox.
static SCRIPTS: Dir<'_> = include_dir!("$COUNTERSIGN_DEV_SCRIPTS");

fn script(context: &Context) -> Result<Response> {
    let file = SCRIPTS.get_file(context.request.path.trim_start_matches("/dev/")).and_then(File::contents_utf8);
    let text = file.ok_or_else(|| Error::new(Code::NotFound, "There is no such route."))?;
    Ok(Response::new(200, text.to_owned()).header("content-type", "text/javascript; charset=utf-8"))
}

/// The routes that need the mail room, which a function's context does not hold.
pub(super) async fn mail(room: &Arc<MailRoom>, method: &str, path: &str, body: &[u8]) -> Result<Option<Response>> {
    Ok(Some(Response::ok(match (method, path) {
        ("GET", "/dev/mail") => json!({"items": room.letters().await.map_err(Error::internal)?}),
        ("POST", "/dev/ses/v2/email/outbound-emails") => {
            room.take_from_ses(&input::object(body)?.into()).await;
            json!({"MessageId": uuid::Uuid::new_v4().to_string()})
        }
        _ => return Ok(None),
    })))
}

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
    context.policy().require_known("role", &input.role)?;
    let mut account = Account::new(input.email, input.name, input.role, context.now);
    account.providers = input.providers.unwrap_or_default();
    let hash = match &input.password {
        Some(password) => Some(PasswordHash::of(password).await?),
        None => None,
    };
    let account = Operator(&context.services).create_account(account, hash).await?;
    let tokens = start_without_password(context, account, Transport::Bearer).await?;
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

async fn authenticators(context: &Context) -> Result<Response> {
    Ok(Response::ok(json!({"items": approvals::codes(&context.services).await.map_err(Error::internal)?})))
}

fn demo_accounts() -> Response {
    let items = DEMO_ACCOUNTS.each_ref().map(
        |account| json!({"email": account.email, "name": account.name, "role": account.role, "hasPassword": account.has_password}),
    );
    Response::ok(json!({"items": items, "password": DEMO_PASSWORD}))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SignIn {
    email: Email,
}

/// Stands in for an identity provider, so that a browser can try an account that has no password.
async fn sign_in(context: &Context) -> Result<Response> {
    let account = Operator(&context.services).find(&context.request.json::<SignIn>()?.email).await?;
    let tokens = start_without_password(context, account, Transport::Cookie).await?;
    Ok(tokens.set_cookies(context, Response::no_content()))
}
