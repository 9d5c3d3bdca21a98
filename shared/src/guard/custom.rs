//! The adopter's own actions, which the `customActions` setting names.

use aws_sdk_dynamodb::types::TransactWriteItem;
use serde::Deserialize;
use serde_json::{Value, json};

use super::denial;
use super::expected::Expected;
use super::plan::Plan;
use super::scene::Scene;
use crate::access::authenticate;
use crate::base::Result;
use crate::base::input::{self, ForeignId, Id, Object};
use crate::http::{Context, Response};
use crate::model::{Intent, Settings, Wording, params_for_the_trail};
use crate::proof::{Presented, Token};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Body {
    action: Id,
    params: Option<Object>,
}

struct Call {
    token: Presented,
    name: Id,
    intent: Intent,
    /// The target, a number as a number, which is how it is answered.
    as_sent: Value,
    expected: Option<Expected>,
}

/// Spends a token for a backend that then acts by itself.
pub async fn consume(context: &Context) -> Result<Response> {
    spend_on_custom(context, input::object(&context.request.body), Vec::new()).await
}

/// `body` is that of the `consume` route. Settings cannot give a custom action a built-in one's name.
pub(crate) async fn spend_on_custom(
    context: &Context,
    body: Result<Object>,
    foreign: Vec<TransactWriteItem>,
) -> Result<Response> {
    let input = body.and_then(|mut body| {
        let token = Presented::take_from(&context.request, &mut body)?;
        let (as_sent, expected) = (body.remove("target").unwrap_or_default(), Expected::take_from(&mut body)?);
        let Body { action, params } = input::fields_besides(body, &["target", "expectUser", "reauthToken"])?;
        let target = ForeignId::from_json("target", &as_sent)?;
        let intent = Intent::new(action.as_str(), target, params.unwrap_or_default());
        Ok(Call { token, name: action, intent, as_sent, expected })
    });
    let (action, target) = input.as_ref().ok().map(|call| (call.name.clone(), call.intent.target.clone())).unzip();
    let outcome = take(context, input, foreign).await;
    denial::note(context, outcome.as_ref().err(), |record| {
        record.action(action.as_ref().map(Id::as_str)).target(Some("custom"), target.flatten().as_ref())
    })
    .await;
    outcome
}

async fn take(context: &Context, input: Result<Call>, foreign: Vec<TransactWriteItem>) -> Result<Response> {
    let reads = |_: &Id| input.iter().flat_map(|call| Scene::reads(&call.token)).collect();
    let (caller, snapshot) = authenticate(context, reads).await?;
    let Call { token, name, mut intent, as_sent, expected } = input?;
    expected.map(|expected| expected.require(&caller.account)).transpose()?;
    let custom = Settings::of(&snapshot)?.custom_action("action", &name)?.clone();
    if let Some(permission) = &custom.permission {
        caller.require(context.policy(), permission)?;
    }

    let account = &caller.account;
    let mut answer = json!(intent);
    answer["target"] = as_sent;
    answer["user"] = json!({"id": account.id, "email": account.email, "role": account.role});
    answer["subject"] = json!(account.identity.as_ref().map(|identity| &identity.subject));
    answer["tokenId"] = json!(token.digest().map(Token::public_id));
    intent.conceal_secrets(&custom, &context.services.signing_keys).await?;
    let plan = Plan { foreign, ..Plan::new(answer).audit(json!({"params": params_for_the_trail(&intent.params)})) };
    Scene::new(context, caller, snapshot, token, intent, Wording::Custom(custom))?.spend(Ok(plan)).await
}
