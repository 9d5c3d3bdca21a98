//! Checks a credential and answers with a token.

use countersign::Result;
use countersign::internal::http::{Context, Function, Route, Tickets};
use countersign::internal::proof::{Audience, verify};
use serde_json::{Value, json};

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "reauth-verify",
    &[
        Route::new("POST", "/api/admin/reauth", |context| ok(issue(context, Audience::Admins, "token"))),
        Route::new("POST", "/api/auth-client/reauth/confirm", |context| {
            ok(issue(context, Audience::Everyone, "reauthToken"))
        }),
    ],
)
.with_data_key()
.admitting_newcomers()
.taking(Tickets::All);

async fn issue(context: &Context, audience: Audience, token_field: &str) -> Result<Value> {
    let issued = verify(context, audience).await?;
    Ok(json!({token_field: issued.token.expose(), "expiresInSeconds": issued.expires_in_seconds}))
}
