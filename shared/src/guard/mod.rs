//! The guard: the only way from a guarded action's plan to the table.
//!
//! An action never holds the table. It is shown what was read and returns a [`Plan`], and [`run`]
//! commits that plan in the transaction that spends the token. A write is only a value:
//!
//! ```no_run
//! # fn example(account: countersign::account::Account) -> countersign::Result<()> {
//! let writes = account.deletion()?;
//! # Ok(()) }
//! ```
//!
//! and outside this crate there is nothing to commit it with:
//!
//! ```compile_fail,E0616
//! # fn example(context: countersign::http::Context) {
//! let store = &context.services.store;
//! # }
//! ```

mod custom;
mod own_account;
mod plan;
mod scene;
mod spend;
#[path = "../model/summary.rs"]
mod summary;

use futures_util::future::BoxFuture;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub use custom::consume;
pub(crate) use custom::spend_on_custom;
pub use plan::Plan;
pub use scene::Scene;
pub(crate) use summary::Summary;

use crate::error::{Error, Result};
use crate::http::{Context, Response, Route};
use crate::input::{self, Id, Object};
use crate::reauth::{Intent, Presented};
use crate::store::Key;

/// A guarded action. The type is its request body, with the route's `{id}` as the field `id`.
/// Serialised, it is the intent's `params`: so the target is skipped, and secrets show as `true`.
pub trait Action: DeserializeOwned + Serialize + Send + Sync + 'static {
    const DEFINITION: Definition;

    /// The id that the action affects.
    fn target(&self, caller: &Id) -> Option<Id>;

    /// The items that `plan` needs. They are read together with the session.
    fn reads(&self, caller: &Id) -> Vec<Key>;

    /// Refuses the action, or says what it changes. It may run more than once for one request.
    fn plan(&self, scene: &Scene<'_>) -> impl Future<Output = Result<Plan>> + Send;
}

#[derive(Clone, Copy)]
pub struct Definition {
    pub name: &'static str,
    /// `None` lets anyone who is signed in act on their own account.
    pub permission: Option<&'static str>,
    pub target_type: &'static str,
    /// The sentence that the person approves. `Summary` lists the placeholders.
    pub summary: &'static str,
}

impl Route {
    pub const fn guarded<A: Action>(method: &'static str, path: &'static str) -> Self {
        fn handler<A: Action>(context: &Context) -> BoxFuture<'_, Result<Response>> {
            Box::pin(run::<A>(context))
        }
        Self::new(method, path, handler::<A>)
    }
}

/// Checks in this order: session, permission, input, target, token. So nobody is asked for a password
/// only to be refused.
pub async fn run<A: Action>(context: &Context) -> Result<Response> {
    let definition = A::DEFINITION;
    // The input says what to read, so it is parsed first, but its errors wait their turn.
    let input = parse::<A>(context);
    let (caller, snapshot) = context
        .authenticate(|caller| match &input {
            Ok((action, token)) => {
                [action.reads(caller), Scene::reads(definition.summary, &intent(action, caller), token)].concat()
            }
            Err(_) => Vec::new(),
        })
        .await?;
    if let Some(permission) = definition.permission {
        caller.require(&context.services.config.policy, permission)?;
    }
    let (action, token) = input?;
    let intent = intent(&action, &caller.account.id);
    let scene = Scene::new(context, caller, snapshot, token, intent, definition.summary, definition.target_type)?;
    let plan = action.plan(&scene).await;
    scene.spend(plan).await
}

fn parse<A: Action>(context: &Context) -> Result<(A, Presented)> {
    let mut body = input::object(&context.request.body)?;
    let token = Presented::take_from(&context.request, &mut body)?;
    if let Some(id) = &context.path_parameter
        && body.insert("id".to_owned(), json!(id)).is_some_and(|in_body| in_body != json!(id))
    {
        return Err(Error::invalid("id", "in the body differs from the one in the path"));
    }
    Ok((input::fields(body)?, token))
}

fn intent<A: Action>(action: &A, caller: &Id) -> Intent {
    let params = match json!(action) {
        Value::Object(fields) => fields.into_iter().filter(|(_, value)| !value.is_null()).collect(),
        _ => Object::new(),
    };
    Intent { action: A::DEFINITION.name.to_owned(), target: action.target(caller), params }
}
