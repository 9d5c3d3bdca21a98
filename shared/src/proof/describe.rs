//! Putting an intent into words, for the challenge and for the code's mail alike.

use std::borrow::Cow;

use crate::access::Caller;
use crate::base::input::{Id, Object};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{ApprovalRequest, Binding, Definition, Description, Detail, Intent, Reader, Settings, Wording};
use crate::store::Snapshot;

/// An agency leads to its owner, and nothing leads further.
const MAX_READS: usize = 3;

/// It reads whatever `snapshot` lacks. Only a refusal or a mail needs that, so a success costs no further round trip.
pub(crate) async fn describe(
    context: &Context,
    caller: &Caller,
    wording: &Wording,
    intent: &Intent,
    snapshot: &Snapshot,
) -> Result<Description> {
    // To approve a request is to approve what it asks for.
    if intent.action == ApprovalRequest::APPROVE
        && let Some(request) = intent.target.as_ref().and_then(|id| caller.own_request(&id.as_ours()?).ok())
    {
        return Ok(request.description.clone());
    }
    let (account, mut snapshot) = (&caller.account, Cow::Borrowed(snapshot));
    for _ in 0..=MAX_READS {
        let (description, unread) = {
            let reader = Reader::new(account, context.grants(account), &snapshot);
            (wording.describe(intent, &reader, &[])?, reader.into_unread())
        };
        if unread.is_empty() {
            return Ok(description);
        }
        snapshot.to_mut().extend(context.services.store.read(unread).await?);
    }
    Err(Error::internal("a description kept asking for more items"))
}

/// For as much of an intent as a request names. Nothing is looked up for someone who may not take the action, or
/// the mail would tell them a target's address.
pub(super) async fn describe_requested(
    context: &Context,
    caller: &Caller,
    binding: &Binding,
    params: Object,
    snapshot: &Snapshot,
) -> Result<Description> {
    let Some(action) = &binding.action else { return Ok(Description::only("Any one sensitive action, as you")) };
    let mut customs = Settings::of(snapshot)?.custom_actions;
    let may = |permission: &str| context.grants(&caller.account).permissions.contains(permission);
    let custom = Id::parse(action).ok().and_then(|name| customs.remove(&name));
    // A custom action can be older than a built-in one of its name. Its words do for whoever cannot take that one.
    let is_meant =
        |known: &&Definition| custom.is_none() || caller.pass().is_some() || known.permission.is_some_and(may);
    let built_in = context.built_in.iter().find(|known| known.name == action).filter(is_meant).copied();
    let wording = built_in.map(Wording::BuiltIn).or(custom.map(Wording::Custom));
    let Some(wording) = wording.filter(|wording| wording.permission().is_none_or(may)) else {
        return Ok(Description::only(format!("The action {action}")));
    };
    let intent = Intent { action: action.clone(), target: binding.target_id(), params };
    let mut description = describe(context, caller, &wording, &intent, snapshot).await?;
    let open = [("Target", binding.target.is_none()), ("Details", binding.params_digest.is_none())];
    let open = open.into_iter().filter(|(_, is_open)| *is_open).map(|(part, _)| Detail::new(part, "(any)"));
    // First, because the end of a long list is cut.
    description.details.splice(..0, open);
    Ok(description)
}
