//! What the dialog would show for a custom action that is not saved yet.

use serde::Deserialize;
use serde_json::{Value, json};

use super::view::View;
use crate::base::Result;
use crate::base::input::{self, ForeignId, Id, Object};
use crate::http::Context;
use crate::model::{CustomAction, Intent, Wording};
use crate::proof::describe;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    name: Id,
    action: CustomAction,
    params: Option<Object>,
}

pub async fn preview(context: &Context) -> Result<Value> {
    let (view, snapshot) = View::open(context, Vec::new()).await?;
    view.caller.require(context.policy(), "settings:manage")?;
    let mut body = input::object(&context.request.body)?;
    let target = ForeignId::from_json("target", &body.remove("target").unwrap_or_default())?;
    let Sample { name, action, params } = input::fields_besides(body, &["target"])?;
    action.check("action", context.policy())?;
    let intent = Intent::new(name.as_str(), target, params.unwrap_or_default());
    Ok(json!(describe(context, &view.caller, &Wording::Custom(action), &intent, &snapshot).await?.0))
}
