//! Mails a code, or sets a passkey's challenge.

use countersign::http::{Function, Route};
use countersign::reauth::request;

use crate::actions::BUILT_IN;
use crate::ok;

pub static FUNCTION: Function = Function::new(
    "reauth-request",
    &[Route::new("POST", "/api/auth-client/reauth/request", |context| ok(request(context, BUILT_IN)))],
)
.with_data_key()
.admitting_newcomers();
