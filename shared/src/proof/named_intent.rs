//! The intent that a proof names, and the params of a challenge, from which a client copies it.
//!
//! A challenge must not show a secret, or a field that is hidden from the caller's role, and yet the proof must be bound
//! to them. So the challenge has each such value encrypted, and the routes that take a proof decrypt it again.

use serde_json::{Value, json};

use super::describe::describe;
use crate::access::Caller;
use crate::base::input::{Id, MAX_STORED_DEPTH, Object};
use crate::base::{Code, Error, Result, Secret, json};
use crate::http::Context;
use crate::model::{
    Binding, CustomAction, Definition, Description, Detail, Intent, Secrets, Settings, Wording, values_where,
};
use crate::platform::Sealed;
use crate::store::Snapshot;

/// What stands before an encrypted value in a challenge.
const PREFIX: &str = "sealed:";

/// As much of an intent as a request for a code, or a proof, has named.
pub(super) struct NamedIntent {
    pub binding: Binding,
    /// Without their secrets. They are empty if none were named.
    params: Object,
    /// `None` if the action is unknown, or is not one that the caller may take.
    wording: Option<Wording>,
}

impl NamedIntent {
    /// `params` are those from which `binding` was made. `snapshot` must hold the settings.
    pub async fn resolve(
        context: &Context,
        caller: &Caller,
        mut binding: Binding,
        mut params: Option<Object>,
        snapshot: &Snapshot,
    ) -> Result<Self> {
        let wording = binding.action.as_deref().map(|action| wording_of(context, caller, action, snapshot));
        let wording = wording.transpose()?.flatten();
        if let (Some(Wording::Custom(custom)), Some(action), Some(params)) = (&wording, &binding.action, &mut params) {
            let mut intent = Intent::new(action, None, std::mem::take(params));
            decrypt_withheld(context, caller, custom, &mut intent).await?;
            intent.conceal_secrets(custom, &context.services.signing_keys).await?;
            binding.params_digest = Some(intent.params_digest());
            *params = intent.params;
        }
        let may = |permission: &str| context.grants(&caller.account).permissions.contains(permission);
        let wording = wording.filter(|wording| wording.permission().is_none_or(may));
        Ok(Self { binding, params: params.unwrap_or_default(), wording })
    }

    /// For the mail with a code. Nothing is looked up for someone who may not take the action, or the mail would tell
    /// them a target's address.
    pub async fn describe(&mut self, context: &Context, caller: &Caller, snapshot: &Snapshot) -> Result<Description> {
        let Some(action) = &self.binding.action else {
            return Ok(Description::only("Any one sensitive action, as you"));
        };
        let Some(wording) = &self.wording else { return Ok(Description::only(format!("The action {action}"))) };
        let intent = Intent::new(action, self.binding.target_id(), self.params.clone());
        let (mut description, basis) = describe(context, caller, wording, &intent, snapshot).await?;
        if self.needs_a_basis() {
            self.binding.basis = basis.shown_of(&intent);
        }
        let open = [("Target", self.binding.target.is_none()), ("Details", self.binding.params_digest.is_none())];
        let open = open.into_iter().filter(|(_, is_open)| *is_open).map(|(part, _)| Detail::new(part, "(any)"));
        // First, because the end of a long list is cut.
        description.details.splice(..0, open);
        Ok(description)
    }

    /// A client that has not said what the person was shown gets a proof that is bound to what the table says now.
    pub async fn into_binding(mut self, context: &Context, caller: &Caller, snapshot: &Snapshot) -> Result<Binding> {
        if self.needs_a_basis() {
            self.describe(context, caller, snapshot).await?;
        }
        Ok(self.binding)
    }

    /// An action on the caller's own account needs none, because any change to that account voids its tokens.
    fn needs_a_basis(&self) -> bool {
        let is_self_service = matches!(self.wording, Some(Wording::BuiltIn(Definition { permission: None, .. })));
        self.binding.basis.is_empty() && !is_self_service
    }
}

fn wording_of(context: &Context, caller: &Caller, action: &str, snapshot: &Snapshot) -> Result<Option<Wording>> {
    let mut customs = Settings::of(snapshot)?.custom_actions;
    let may = |permission: &str| context.grants(&caller.account).permissions.contains(permission);
    let custom = Id::parse(action).ok().and_then(|name| customs.remove(&name));
    // A custom action can be older than a built-in one of its name. Its words do for whoever cannot take that one.
    let is_meant =
        |known: &&Definition| custom.is_none() || caller.pass().is_some() || known.permission.is_some_and(may);
    let built_in = context.built_in.iter().find(|known| known.name == action).filter(is_meant).copied();
    Ok(built_in.map(Wording::BuiltIn).or(custom.map(Wording::Custom)))
}

/// The params as they were sent, with each value that the caller's browser must not get encrypted.
pub(crate) async fn params_for_a_challenge(
    context: &Context,
    caller: &Caller,
    wording: &Wording,
    intent: &Intent,
) -> Result<Object> {
    let mut params = intent.params_as_sent().clone();
    let Wording::Custom(custom) = wording else { return Ok(params) };
    for (name, value) in withheld(context, caller, custom, &mut params) {
        let purpose = purpose(caller, &intent.action, name);
        let sealed = context.services.signing_keys.seal(&purpose, &Secret::new(json::text(value))).await?;
        *value = json!(format!("{PREFIX}{}", sealed.as_str()));
    }
    Ok(params)
}

async fn decrypt_withheld(
    context: &Context,
    caller: &Caller,
    custom: &CustomAction,
    intent: &mut Intent,
) -> Result<()> {
    for (name, value) in withheld(context, caller, custom, &mut intent.params) {
        let Some(sealed) = value.as_str().and_then(|text| text.strip_prefix(PREFIX)).map(Sealed::from_text) else {
            continue;
        };
        let opened = context.services.signing_keys.open(&purpose(caller, &intent.action, name), &sealed).await;
        let text = match opened {
            Err(error) if !error.is(Code::Unavailable) => {
                return Err(Error::invalid("params", "are not as the challenge gave them. Ask for the action again"));
            }
            opened => opened?,
        };
        *value = json::parse(text.expose(), MAX_STORED_DEPTH).map_err(Error::internal)?;
    }
    Ok(())
}

fn withheld<'a>(
    context: &Context,
    caller: &Caller,
    custom: &CustomAction,
    params: &'a mut Object,
) -> Vec<(&'a str, &'a mut Value)> {
    let secrets = Secrets::among(params, custom);
    let hidden = &context.grants(&caller.account).hidden_fields;
    values_where(params, |name, value| hidden.contains(name) || secrets.include(name, value))
}

/// A value opens only for its own person, action and name, so it cannot be moved to a place where it is shown.
fn purpose(caller: &Caller, action: &str, name: &str) -> String {
    json!(["a challenge's param", caller.account.id, action, name]).to_string()
}
