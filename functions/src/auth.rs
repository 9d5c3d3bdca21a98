//! Signing in, and the session that follows.

use countersign::http::{Context, Function, Response, Route};
use countersign::session::{self, Tokens, Transport};
use countersign::{Result, directory, reset};
use serde_json::{Value, json};

use crate::ok;

pub static FUNCTION: Function = Function::new(
    "auth",
    &[
        Route::new("POST", "/auth/login", |context| Box::pin(login(context, Transport::Cookie))),
        Route::new("POST", "/api/v1/auth/login", |context| Box::pin(login(context, Transport::Bearer))),
        Route::new("GET", "/auth/me", |context| ok(directory::me(context))),
        Route::new("POST", "/auth/refresh", |context| Box::pin(refresh(context, Transport::Cookie))),
        Route::new("POST", "/api/v1/auth/refresh", |context| Box::pin(refresh(context, Transport::Bearer))),
        Route::new("POST", "/auth/logout", |context| Box::pin(session::logout(context))),
        Route::new("POST", "/auth/logout-all", |context| Box::pin(session::logout_all(context))),
        Route::new("GET", "/auth/sessions", |context| ok(session::list(context))),
        Route::new("DELETE", "/auth/sessions/{id}", |context| Box::pin(session::revoke(context))),
        Route::new("POST", "/auth/forgot-password", |context| ok(reset::request(context))),
        Route::new("GET", "/auth/validate-reset-token", |context| ok(reset::validate(context))),
        Route::new("POST", "/auth/reset-password", |context| ok(reset::complete(context))),
    ],
)
.with_data_key()
.admitting_newcomers();

async fn login(context: &Context, transport: Transport) -> Result<Response> {
    let tokens = session::sign_in(context, context.request.json()?, transport).await?;
    Ok(hand_over(context, &tokens, transport))
}

async fn refresh(context: &Context, transport: Transport) -> Result<Response> {
    Ok(hand_over(context, &session::refresh(context, transport).await?, transport))
}

fn hand_over(context: &Context, tokens: &Tokens, transport: Transport) -> Response {
    let mut user: Value = tokens.account.view();
    context.services.config.policy.redact(tokens.account.role.as_str(), &mut user["attributes"]);
    match transport {
        Transport::Cookie => tokens.set_cookies(context, Response::ok(json!({"data": {"user": user}}))),
        Transport::Bearer | Transport::Provider => Response::ok(
            json!({"accessToken": tokens.access_token.expose(), "refreshToken": tokens.refresh_token.expose(), "admin": user}),
        ),
    }
}
