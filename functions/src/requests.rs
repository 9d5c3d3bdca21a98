//! Lists and shows requests, and ends them.

use countersign::internal::guard::requests;
use countersign::internal::http::{Function, Route, Tickets};

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "requests",
    &[
        Route::new("GET", "/api/requests", |context| ok(requests::list(context))),
        Route::new("GET", "/api/requests/{id}", |context| ok(requests::show(context))),
        Route::new("POST", "/api/requests/{id}/cancel", |context| ok(requests::cancel(context))),
        Route::new("POST", "/api/requests/{id}/reject", |context| Box::pin(requests::reject(context))),
    ],
)
.taking(Tickets::All);
