//! Reading and editing without a token.

use countersign::internal::features::directory;
use countersign::internal::http::{Function, Route};

use crate::answer::{answer, ok};

pub static FUNCTION: Function = Function::new(
    "directory",
    &[
        Route::new("GET", "/api/admin/users", |context| ok(directory::users(context))),
        Route::new("GET", "/api/admin/users/{id}", |context| ok(directory::user(context))),
        Route::new("PATCH", "/api/admin/users/{id}", |context| ok(directory::edit_user(context))),
        Route::new("GET", "/api/admin/users/{id}/sessions", |context| ok(directory::sessions(context))),
        Route::new("GET", "/api/admin/agencies", |context| ok(directory::agencies(context))),
        Route::new("POST", "/api/admin/agencies", |context| answer(201, directory::create_agency(context))),
        Route::new("GET", "/api/admin/agencies/{id}", |context| ok(directory::agency(context))),
        Route::new("PATCH", "/api/admin/agencies/{id}/details", |context| ok(directory::edit_agency(context))),
        Route::new("GET", "/api/admin/gemini-config", |context| ok(directory::gemini(context))),
        Route::new("GET", "/api/admin/audit", |context| ok(directory::audit(context))),
        Route::new("GET", "/api/admin/people", |context| ok(directory::people(context))),
        Route::new("GET", "/api/admin/people/{id}", |context| ok(directory::person(context))),
        Route::new("GET", "/api/admin/actions", |context| ok(directory::custom_actions(context))),
        Route::new("POST", "/api/admin/actions/preview", |context| ok(directory::preview(context))),
        Route::new("GET", "/api/admin/outbox", |context| ok(directory::outbox(context))),
        Route::new("GET", "/api/admin/keys", |context| ok(directory::keys(context))),
        Route::new("GET", "/api/admin/deployment", |context| ok(directory::deployment(context))),
        Route::new("GET", "/api/stmp/settings", |context| ok(directory::settings(context))),
        Route::new("GET", "/api/stmp/events", |context| ok(directory::mail_events(context))),
    ],
);
