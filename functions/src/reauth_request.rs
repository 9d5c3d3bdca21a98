//! Mails a code, or sets a passkey's challenge.

use countersign::internal::http::{Function, Route, Tickets};
use countersign::internal::proof::request;

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "reauth-request",
    &[Route::new("POST", "/api/auth-client/reauth/request", |context| ok(request(context)))],
)
.with_data_key()
.admitting_newcomers()
.taking(Tickets::All);
