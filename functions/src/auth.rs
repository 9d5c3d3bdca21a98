//! Signing in, and the session that follows.

use countersign::http::{Context, Function, Response, Route};
use countersign::session::{self, Tokens, Transport};
use countersign::{Result, directory};
use serde_json::{Value, json};

use crate::ok;

pub static FUNCTION: Function = Function::new(
    "auth",
    &[
        Route::new("POST", "/auth/login", |context| Box::pin(login(context, Transport::Cookie))),
        Route::new("POST", "/api/v1/auth/login", |context| Box::pin(login(context, Transport::Bearer))),
        Route::new("GET", "/auth/me", |context| ok(directory::me(context))),
    ],
);

async fn login(context: &Context, transport: Transport) -> Result<Response> {
    let tokens = session::sign_in(context, context.request.json()?, transport).await?;
    Ok(hand_over(context, &tokens, transport))
}

fn hand_over(context: &Context, tokens: &Tokens, transport: Transport) -> Response {
    let mut user: Value = tokens.account.view();
    context.services.config.policy.redact(tokens.account.role.as_str(), &mut user["attributes"]);
    match transport {
        Transport::Cookie => tokens.set_cookies(context, Response::ok(json!({"data": {"user": user}}))),
        Transport::Bearer => Response::ok(
            json!({"accessToken": tokens.access_token.expose(), "refreshToken": tokens.refresh_token.expose(), "admin": user}),
        ),
    }
}
