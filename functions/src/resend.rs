//! Sends an invitation or a failed mail again.

use countersign::internal::features::resend;
use countersign::internal::http::{Function, Route};

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "resend",
    &[
        Route::new("POST", "/api/admin/users/{id}/invitation", |context| ok(resend::invitation(context))),
        Route::new("POST", "/api/admin/outbox/{id}/resend", |context| ok(resend::mail(context))),
    ],
)
.with_data_key();
