//! Spends a token on one of the adopter's own actions.

use countersign::internal::guard::consume;
use countersign::internal::http::{Function, Route};

pub static FUNCTION: Function = Function::new(
    "reauth-consume",
    &[Route::new("POST", "/api/auth-client/reauth/consume", |context| Box::pin(consume(context)))],
);
