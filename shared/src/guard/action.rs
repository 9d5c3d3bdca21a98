//! A built-in action, and the order in which a request for one is checked.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::denial;
use super::plan::Plan;
use super::scene::Scene;
use crate::access::authenticate;
use crate::base::input::{self, Id, Object};
use crate::base::{Error, Result, Secret, tidy};
use crate::http::{Context, Response, Route};
use crate::model::{Definition, Intent, Wording};
use crate::proof::Presented;
use crate::store::ItemId;

/// A guarded action. The type is its request body, with the route's `{id}` as the field `id`.
/// Serialised, it is the intent's `params`: so the target is skipped, and secrets show as `true`.
pub trait Action: DeserializeOwned + Serialize + Send + Sync + 'static {
    const DEFINITION: Definition;

    /// It takes `userIds` in place of `userId`, and is then planned once for each. Its `describe` must call
    /// `Sheet::say_of_lists`.
    const TAKES_LISTS: bool = false;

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

async fn run<A: Action>(context: &Context) -> Result<Response> {
    let outcome = take::<A>(context).await;
    denial::note(context, outcome.as_ref().err(), |record| {
        let intent = parse::<A>(context).ok().zip(context.sender.get()).map(|((call, ..), id)| call.intent(id));
        let list = intent.as_ref().and_then(|intent| intent.params.get(Intent::LIST));
        (record.action(Some(A::DEFINITION.name)).details(json!(list.map(|ids| json!({Intent::LIST: ids})))))
            .target(Some(A::DEFINITION.target_type), intent.as_ref().and_then(|intent| intent.target.as_ref()))
    })
    .await;
    outcome
}

/// Checks in this order: session, permission, input, target, token. So nobody is asked for a password
/// only to be refused.
async fn take<A: Action>(context: &Context) -> Result<Response> {
    let definition = A::DEFINITION;
    // The input says what to read, so it is parsed first, but its errors wait their turn.
    let input = parse::<A>(context);
    let (caller, snapshot) = authenticate(context, |caller| match &input {
        Ok((call, token, _)) => [call.reads(caller), Scene::reads(token)].concat(),
        Err(_) => Vec::new(),
    })
    .await?;
    if let Some(permission) = definition.permission {
        caller.require(context.policy(), permission)?;
    }
    let (call, token, body) = input?;
    let intent = call.intent(&caller.account.id);
    let secrets = secrets(&intent, &body);
    let scene =
        Scene { secrets, ..Scene::new(context, caller, snapshot, token, intent, Wording::BuiltIn(definition))? };
    let plan = call.plan(&scene).await;
    scene.spend(plan).await
}

enum Call<A> {
    One(A),
    /// In the order of the ids.
    List(Vec<(Id, A)>),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Targets {
    user_ids: BTreeSet<Id>,
}

fn parse<A: Action>(context: &Context) -> Result<(Call<A>, Presented, Object)> {
    let mut body = input::exact_object(&context.request.body)?;
    let token = Presented::take_from(&context.request, &mut body)?;
    if let Some(id) = &context.path_parameter
        && body.insert("id".to_owned(), json!(id)).is_some_and(|in_body| in_body != json!(id))
    {
        return Err(Error::invalid("id", "in the body differs from the one in the path"));
    }
    let list = A::TAKES_LISTS.then(|| body.remove_entry(Intent::LIST)).flatten().filter(|(_, ids)| !ids.is_null());
    let others: &[&str] = if A::TAKES_LISTS { &[Intent::LIST, "reauthToken"] } else { &["reauthToken"] };
    let Some(list) = list else { return Ok((Call::One(input::fields_besides(body.clone(), others)?), token, body)) };
    if body.get("userId").is_some_and(|id| !id.is_null()) {
        return Err(Error::invalid(Intent::LIST, "takes the place of `userId`; send one of them"));
    }
    let Targets { user_ids } = input::fields(Object::from_iter([list]))?;
    if !(1..=Intent::MAX_TARGETS).contains(&user_ids.len()) {
        return Err(Error::invalid(Intent::LIST, format!("must hold 1 to {} ids", Intent::MAX_TARGETS)));
    }
    let one = |id: Id| {
        let mut body = body.clone();
        body.insert("userId".to_owned(), json!(id));
        Ok((id, input::fields_besides(body, others)?))
    };
    Ok((Call::List(user_ids.into_iter().map(one).collect::<Result<_>>()?), token, body))
}

impl<A: Action> Call<A> {
    fn reads(&self, caller: &Id) -> Vec<ItemId> {
        match self {
            Self::One(action) => action.reads(caller),
            Self::List(each) => each.iter().flat_map(|(_, action)| action.reads(caller)).collect(),
        }
    }

    fn intent(&self, caller: &Id) -> Intent {
        let (target, mut params) = match self {
            Self::One(action) => (action.target(caller), json!(action)),
            Self::List(each) => {
                let mut params = json!(each.first().map(|(_, action)| action));
                params[Intent::LIST] = each.iter().map(|(id, _)| json!(id)).collect();
                (None, params)
            }
        };
        let mut params = params.as_object_mut().map(std::mem::take).unwrap_or_default();
        params.retain(|_, value| !value.is_null());
        Intent::new(A::DEFINITION.name, target.map(Into::into), params)
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let each = match self {
            Self::One(action) => return action.plan(scene).await,
            Self::List(each) => each,
        };
        let mut plans = Vec::new();
        for (id, action) in each {
            plans.push((id.clone(), action.plan(scene).await.map_err(|error| error.about_user(id.as_str()))?));
        }
        Plan::of_list(plans)
    }
}

/// What was sent as text, and is shown as `true`.
fn secrets(intent: &Intent, body: &Object) -> Option<Secret> {
    let sent = |name: &String| Some((name.clone(), json!(tidy(body.get(name)?.as_str()?))));
    let secrets: Object =
        intent.params.iter().filter(|(_, shown)| **shown == true).filter_map(|(name, _)| sent(name)).collect();
    (!secrets.is_empty()).then(|| Secret::new(Value::Object(secrets).to_string()))
}
