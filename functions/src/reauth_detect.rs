//! Tells a client how this account can re-authenticate.

use countersign::internal::http::{Function, Route, Tickets};
use countersign::internal::proof::{Audience, detect};

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "reauth-detect",
    &[
        Route::new("GET", "/api/admin/reauth", |context| ok(detect(context, Audience::Admins))),
        Route::new("GET", "/api/auth-client/reauth", |context| ok(detect(context, Audience::Everyone))),
    ],
)
.admitting_newcomers()
.taking(Tickets::All);
