//! All that there is to say of an action, but for its code. `scripts/generate.sh` writes its binary, its
//! function and role in `template.yaml` and its sample event from this, and the tests take their cases from it.

use countersign::internal::guard::{Action, guarded_route};
use countersign::internal::http::{Function, Handler, Route, Tickets};
use countersign::internal::model::Definition;
use countersign::internal::store::ItemKind;

pub struct Declaration {
    /// Its `name` is also its file's.
    pub definition: Definition,
    /// What the Lambda console shows.
    pub description: &'static str,
    pub endpoints: &'static [Endpoint],
    pub needs: Needs,
}

pub struct Endpoint {
    pub route: Route,
    /// `None` for a route that takes no token.
    pub sample: Option<&'static str>,
}

/// `sample` is a JSON body that would succeed with a good token. Its `id` goes into the path, and `$user`,
/// `$agency`, `$factor`, `$key`, `$request`, `$caller_email`, `$new_email` and `$password` stand for live values.
pub const fn guarded<A: Action>(method: &'static str, path: &'static str, sample: &'static str) -> Endpoint {
    Endpoint { route: guarded_route::<A>(method, path), sample: Some(sample) }
}

/// For one of the library's fixed operations, such as finishing what a guarded route began.
pub const fn unguarded(method: &'static str, path: &'static str, handler: Handler) -> Endpoint {
    Endpoint { route: Route::new(method, path, handler), sample: None }
}

/// What the function's role may do beyond what the guard itself needs. The tests fail on a permission
/// too few, and CI on one too many.
pub struct Needs {
    pub reads: &'static [ItemKind],
    /// Items on which it sets a condition without changing them.
    pub checks: &'static [ItemKind],
    pub puts: &'static [ItemKind],
    pub updates: &'static [ItemKind],
    pub deletes: &'static [ItemKind],
    /// Every plan changes the caller's account, so the guard's condition on it needs no permission of its own.
    pub changes_caller: bool,
    /// Which tickets may stand in for a session, on all of its routes.
    pub tickets: Tickets,
    /// It encrypts or decrypts a stored secret.
    pub data_key: bool,
    /// It calls Clerk itself, and not through the outbox.
    pub clerk_key: bool,
    /// It checks or hashes a password.
    pub hashing_memory: bool,
}

impl Needs {
    /// Nothing more.
    pub const GUARD: Self = Self {
        reads: &[],
        checks: &[],
        puts: &[],
        updates: &[],
        deletes: &[],
        changes_caller: false,
        tickets: Tickets::None,
        data_key: false,
        clerk_key: false,
        hashing_memory: false,
    };
}

impl Declaration {
    /// That of its binary and of its file in `events/`.
    pub fn function_name(&self) -> String {
        self.definition.name.replace('_', "-")
    }

    /// Each guarded route, with its sample.
    pub fn samples(&self) -> impl Iterator<Item = (&'static Route, &'static str)> {
        self.endpoints.iter().filter_map(|endpoint| Some((&endpoint.route, endpoint.sample?)))
    }

    /// It lasts as long as the process, so call this once.
    pub fn function(&self) -> &'static Function {
        let routes: Vec<_> = self.endpoints.iter().map(|endpoint| endpoint.route).collect();
        let function = Function::new(self.function_name().leak(), routes.leak()).taking(self.needs.tickets);
        Box::leak(Box::new(if self.needs.data_key { function.with_data_key() } else { function }))
    }
}
