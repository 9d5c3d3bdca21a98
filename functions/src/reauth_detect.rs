//! Tells a client how this account can re-authenticate.

use countersign::http::{Function, Route};
use countersign::reauth::{Audience, detect};

use crate::ok;

pub static FUNCTION: Function = Function::new(
    "reauth-detect",
    &[
        Route::new("GET", "/api/admin/reauth", |context| ok(detect(context, Audience::Admins))),
        Route::new("GET", "/api/auth-client/reauth", |context| ok(detect(context, Audience::Everyone))),
    ],
)
.admitting_newcomers();
