//! Putting an intent into words, for the challenge, the code's mail and the audit record alike.

use crate::access::Caller;
use crate::base::input::{Id, Object};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{
    Account, ApprovalRequest, Basis, Binding, Definition, Description, Detail, Grants, Intent, Reader, Settings,
    Wording,
};
use crate::store::Snapshot;

/// An agency leads to its owner, and nothing leads further.
const MAX_READS: usize = 3;

/// It reads whatever `snapshot` lacks.
pub(crate) async fn describe(
    context: &Context,
    caller: &Caller,
    wording: &Wording,
    intent: &Intent,
    snapshot: &Snapshot,
) -> Result<Description> {
    let (account, grants) = (&caller.account, context.grants(&caller.account));
    if matches!(wording, Wording::BuiltIn(definition) if definition.name == ApprovalRequest::APPROVE)
        && let Some(description) = of_request(context, caller, intent, snapshot)
    {
        return Ok(description);
    }
    let onlooker = Onlooker { account: Some(account), grants, is_for_approvers: false };
    Ok(onlooker.describe(context, wording, intent, &mut snapshot.clone()).await?.0)
}

/// The summary alone, for the record of an action. An action's own reads hold all that a built-in summary needs, so
/// this costs a round trip only for a custom one that names a user or an agency.
pub(crate) async fn summarize(
    context: &Context,
    caller: &Caller,
    wording: &Wording,
    intent: &Intent,
    snapshot: &Snapshot,
) -> Result<String> {
    let account = &caller.account;
    let onlooker = Onlooker { account: Some(account), grants: context.grants(account), is_for_approvers: false };
    Ok(onlooker.read(context, wording, intent, &mut snapshot.clone(), false).await?.0.summary)
}

/// To approve a request is to approve what it asks for.
fn of_request(context: &Context, caller: &Caller, intent: &Intent, snapshot: &Snapshot) -> Option<Description> {
    let (request, account) = (caller.request(&intent.target.as_ref()?.as_ours()?, snapshot).ok()?, &caller.account);
    if request.is_asked_by(account) {
        return Some(request.description_for_asker().clone());
    }
    let description =
        request.is_shown_to(account, context.grants(account)).then(|| request.description_for_approvers())?;
    Some(match intent.params.is_empty() {
        true => description,
        false => Description {
            summary: format!("Reject this request: {}", description.summary),
            destructive: false,
            button: None,
            ..description
        },
    })
}

/// For whom a description is made.
pub(crate) struct Onlooker<'a> {
    /// `None` for a robot.
    pub account: Option<&'a Account>,
    pub grants: &'a Grants,
    /// They are shown it later, and have only the description to go by.
    pub is_for_approvers: bool,
}

impl Onlooker<'_> {
    /// It adds to `snapshot` whatever that lacks.
    pub async fn describe(
        &self,
        context: &Context,
        wording: &Wording,
        intent: &Intent,
        snapshot: &mut Snapshot,
    ) -> Result<(Description, Basis)> {
        self.read(context, wording, intent, snapshot, true).await
    }

    async fn read(
        &self,
        context: &Context,
        wording: &Wording,
        intent: &Intent,
        snapshot: &mut Snapshot,
        wants_details: bool,
    ) -> Result<(Description, Basis)> {
        let notes: &[_] = if self.is_for_approvers { &ApprovalRequest::NOTES } else { &[] };
        for _ in 0..=MAX_READS {
            let (description, (unread, basis)) = {
                let reader = Reader::new(self.account, self.grants, snapshot).wanting_details(wants_details);
                let reader = reader.telling_renamings(self.is_for_approvers);
                (wording.describe(intent, &reader, notes)?, reader.finish())
            };
            if unread.is_empty() {
                return Ok((description, basis));
            }
            context.services.store.complete(snapshot, unread).await?;
        }
        Err(Error::internal("a description kept asking for more items"))
    }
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
