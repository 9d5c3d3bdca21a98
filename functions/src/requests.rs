//! Shows a request, and ends one.

use countersign::internal::guard::requests;
use countersign::internal::http::{Function, Route};

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "requests",
    &[
        Route::new("GET", "/api/requests/{id}", |context| ok(requests::show(context))),
        Route::new("POST", "/api/requests/{id}/cancel", |context| ok(requests::cancel(context))),
        Route::new("POST", "/api/requests/{id}/reject", |context| ok(requests::reject(context))),
    ],
)
.without_keyrings();
