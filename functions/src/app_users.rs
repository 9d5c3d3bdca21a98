//! An application's users, for the holder of its key.

use countersign::internal::features::app_users;
use countersign::internal::http::{Function, Route};

use crate::answer::ok;

pub static FUNCTION: Function = Function::new(
    "app-users",
    &[
        Route::new("PUT", "/api/app/users/{id}", |context| ok(app_users::put(context))),
        Route::new("DELETE", "/api/app/users/{id}", |context| ok(app_users::delete(context))),
        Route::new("POST", "/api/app/users/{id}/link", |context| ok(app_users::link(context))),
    ],
)
.without_keyrings();
