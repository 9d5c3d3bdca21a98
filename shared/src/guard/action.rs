//! A built-in action, and the order in which a request for one is checked.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::plan::Plan;
use super::scene::Scene;
use crate::access::authenticate;
use crate::base::input::{self, Id, Object};
use crate::base::{Error, Result};
use crate::http::{Context, Response, Route};
use crate::model::{Definition, Intent, Wording};
use crate::proof::Presented;
use crate::store::ItemId;

/// A guarded action. The type is its request body, with the route's `{id}` as the field `id`.
/// Serialised, it is the intent's `params`: so the target is skipped, and secrets show as `true`.
pub trait Action: DeserializeOwned + Serialize + Send + Sync + 'static {
    const DEFINITION: Definition;

    /// The id that the action affects.
    fn target(&self, caller: &Id) -> Option<Id>;

    /// The items that `plan` needs. They are read together with the session.
    fn reads(&self, caller: &Id) -> Vec<ItemId>;

    /// Refuses the action, or says what it changes. It may run more than once for one request.
    fn plan(&self, scene: &Scene<'_>) -> impl Future<Output = Result<Plan>> + Send;
}

/// A route on which the action can be taken.
pub const fn guarded_route<A: Action>(method: &'static str, path: &'static str) -> Route {
    Route::new(method, path, |context| Box::pin(run::<A>(context)))
}

/// Checks in this order: session, permission, input, target, token. So nobody is asked for a password
/// only to be refused.
async fn run<A: Action>(context: &Context) -> Result<Response> {
    let definition = A::DEFINITION;
    // The input says what to read, so it is parsed first, but its errors wait their turn.
    let input = parse::<A>(context);
    let (caller, snapshot) = authenticate(context, |caller| match &input {
        Ok((action, token)) => [action.reads(caller), Scene::reads(token)].concat(),
        Err(_) => Vec::new(),
    })
    .await?;
    if let Some(permission) = definition.permission {
        caller.require(context.policy(), permission)?;
    }
    let (action, token) = input?;
    let intent = intent(&action, &caller.account.id);
    let scene = Scene::new(context, caller, snapshot, token, intent, Wording::BuiltIn(definition))?;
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
    Intent { action: A::DEFINITION.name.to_owned(), target: action.target(caller).map(Into::into), params }
}
