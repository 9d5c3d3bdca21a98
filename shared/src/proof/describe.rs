//! Putting an intent into words, for the challenge, the code's mail and the audit record alike.

use crate::access::Caller;
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Account, ApprovalRequest, Basis, Description, Grants, Intent, Reader, Wording};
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
) -> Result<(Description, Basis)> {
    if matches!(wording, Wording::BuiltIn(definition) if definition.name == ApprovalRequest::APPROVE)
        && let Some(description) = of_request(context, caller, intent, snapshot)
    {
        return Ok((description, Basis::default()));
    }
    Onlooker::of(context, caller).describe(context, wording, intent, &mut snapshot.clone()).await
}

/// The summary alone, for the record of an action, and the basis against which its token is checked. An action's own
/// reads hold all that these need, so this costs a round trip only for a custom one that names a user or an agency.
pub(crate) async fn summarize(
    context: &Context,
    caller: &Caller,
    wording: &Wording,
    intent: &Intent,
    snapshot: &Snapshot,
) -> Result<(String, Basis)> {
    let (description, basis) =
        Onlooker::of(context, caller).read(context, wording, intent, &mut snapshot.clone(), false).await?;
    Ok((description.summary, basis))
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

impl<'a> Onlooker<'a> {
    pub fn of(context: &'a Context, caller: &'a Caller) -> Self {
        Self { account: Some(&caller.account), grants: context.grants(&caller.account), is_for_approvers: false }
    }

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
