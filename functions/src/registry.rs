//! Every action, and every function behind the API.

use std::sync::LazyLock;

use countersign::internal::http::Function;
use countersign::internal::model::Definition;

use crate::actions::DECLARATIONS;
use crate::{
    app_users, auth, console, directory, guard, handoff, reauth_consume, reauth_detect, reauth_request, reauth_verify,
    requests, resend,
};

/// Copied out at compile time, so that a binary that holds this list links no other action's code.
pub static BUILT_IN: [Definition; DECLARATIONS.len()] = {
    let (mut definitions, mut place) = ([DECLARATIONS[0].definition; DECLARATIONS.len()], 0);
    while place < DECLARATIONS.len() {
        definitions[place] = DECLARATIONS[place].definition;
        place += 1;
    }
    definitions
};

/// A test holds this list to `template.yaml`.
pub static FUNCTIONS: LazyLock<Vec<&Function>> = LazyLock::new(|| {
    let others = [
        &reauth_detect::FUNCTION,
        &reauth_request::FUNCTION,
        &reauth_verify::FUNCTION,
        &reauth_consume::FUNCTION,
        &guard::FUNCTION,
        &requests::FUNCTION,
        &app_users::FUNCTION,
        &auth::FUNCTION,
        &handoff::FUNCTION,
        &directory::FUNCTION,
        &resend::FUNCTION,
        &console::FUNCTION,
    ];
    DECLARATIONS.iter().map(|declaration| declaration.function()).chain(others).collect()
});
