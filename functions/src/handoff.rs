//! Takes a provider's user to the console.

use countersign::Result;
use countersign::internal::access::handoff;
use countersign::internal::http::{Context, Function, Response, Route};
use serde_json::json;

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "handoff",
    &[
        Route::new("POST", "/auth/handoff", |context| ok(handoff::begin(context))),
        Route::new("POST", "/auth/handoff/check", |context| ok(handoff::check(context))),
        Route::new("POST", "/auth/handoff/confirm", |context| Box::pin(confirm(context))),
    ],
)
.admitting_newcomers();

async fn confirm(context: &Context) -> Result<Response> {
    let tokens = handoff::confirm(context).await?;
    let user = tokens.account.view(context.grants(&tokens.account));
    Ok(tokens.set_cookies(context, Response::ok(json!({"data": {"user": user}}))))
}
