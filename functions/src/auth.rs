//! Signing in, and the session that follows.

use countersign::Result;
use countersign::internal::access::{self, Tokens, Transport};
use countersign::internal::features::{directory, password_reset, sign_in};
use countersign::internal::http::{Context, Function, Response, Route};
use serde_json::json;

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "auth",
    &[
        Route::new("POST", "/auth/login", |context| Box::pin(login(context, Transport::Cookie))),
        Route::new("POST", "/api/v1/auth/login", |context| Box::pin(login(context, Transport::Bearer))),
        Route::new("GET", "/auth/me", |context| ok(directory::me(context))),
        Route::new("POST", "/auth/refresh", |context| Box::pin(refresh(context, Transport::Cookie))),
        Route::new("POST", "/api/v1/auth/refresh", |context| Box::pin(refresh(context, Transport::Bearer))),
        Route::new("POST", "/auth/logout", |context| Box::pin(access::logout(context))),
        Route::new("POST", "/auth/logout-all", |context| Box::pin(access::logout_all(context))),
        Route::new("GET", "/auth/sessions", |context| ok(access::sessions(context))),
        Route::new("DELETE", "/auth/sessions/{id}", |context| Box::pin(access::revoke(context))),
        Route::new("POST", "/auth/forgot-password", |context| ok(password_reset::request(context))),
        Route::new("GET", "/auth/validate-reset-token", |context| ok(password_reset::validate(context))),
        Route::new("POST", "/auth/validate-reset-token", |context| ok(password_reset::validate(context))),
        Route::new("POST", "/auth/reset-password", |context| ok(password_reset::complete(context))),
    ],
)
.with_data_key()
.admitting_newcomers();

async fn login(context: &Context, transport: Transport) -> Result<Response> {
    let tokens = sign_in::sign_in(context, transport).await?;
    Ok(hand_over(context, &tokens, transport))
}

async fn refresh(context: &Context, transport: Transport) -> Result<Response> {
    Ok(hand_over(context, &access::refresh(context, transport).await?, transport))
}

fn hand_over(context: &Context, tokens: &Tokens, transport: Transport) -> Response {
    let user = tokens.account.view(context.grants(&tokens.account));
    match transport {
        Transport::Cookie => tokens.set_cookies(context, Response::ok(json!({"data": {"user": user}}))),
        Transport::Bearer | Transport::Provider => Response::ok(
            json!({"accessToken": tokens.access_token.expose(), "refreshToken": tokens.refresh_token.expose(), "admin": user}),
        ),
    }
}
