//! Asks for an approval on a backend's behalf, and spends it.

use countersign::internal::guard::requests;
use countersign::internal::http::{Function, Route};

use crate::answer::ok;

pub static FUNCTION: Function =
    Function::new("guard", &[Route::new("POST", "/api/guard", |context| ok(requests::guard(context)))])
        .with_only_the_data_key();
