//! A robot's asking. It always waits for the approvers of its action's rule, whatever that rule's `when`.

use serde_json::Value;

use super::answers::{require_replaceable, sent_for_approval};
use super::asking::Asking;
use super::ending::{settle, void};
use super::panel::Convening;
use crate::base::{Error, Result};
use crate::model::{ApprovalRequest, Cause, Grants, RequestStatus, Requester, Wording};
use crate::proof::Onlooker;

pub(super) async fn ask(mut asking: Asking<'_>) -> Result<Value> {
    let (context, now, intent) = (asking.context, asking.context.now, asking.ask.intent.clone());
    let mut earlier = asking.earlier()?;
    let (wording, grants) = (Wording::Custom(asking.custom.clone()), Grants::hiding_nothing());
    let onlooker = Onlooker { account: None, grants: &grants, is_for_approvers: true };
    let (description, basis) = onlooker.describe(context, &wording, &intent, &mut asking.snapshot).await?;
    let digest = basis.digest();

    if let Some(request) = &mut earlier {
        let is_as_shown = request.panel.as_ref().is_some_and(|panel| panel.basis == digest);
        if is_as_shown
            && request.is_ready(&asking.snapshot, now)?
            && asking.spend(request, basis.targets_stand(&intent)).await?
        {
            return Ok(asking.ask.answer(request, Value::Null));
        }
        settle(&context.services, request, now).await?;
        if request.status.is_open() && !is_as_shown {
            void(&context.services, request, Cause::TargetChanged, now).await?;
        }
        if request.status == RequestStatus::Pending {
            return Err(sent_for_approval(request));
        }
        require_replaceable(request, asking.ask.request_id.is_some(), now)?;
    }

    let ruling = asking.settings.ruling(&intent.action).ok_or_else(|| {
        Error::forbidden(format!(
            "A robot needs people to approve it, and {} has no rule. Add one to `approvalRules`.",
            intent.action
        ))
    })?;
    let requester = Requester::Robot { name: asking.key.scope.name.clone(), key_id: asking.key.id.clone() };
    let (matter, reason) = (asking.matter.clone(), asking.ask.reason.clone());
    let mut request = ApprovalRequest::new(matter, requester, intent, description, reason, &context.attempt);
    let convening = Convening {
        rulings: vec![ruling],
        target_type: wording.target_type(),
        basis: digest,
        for_asker: None,
        hides_addresses: false,
    };
    let writes = convening.convene(context, &mut request, &mut asking.snapshot).await?;
    asking.open(&request, earlier, writes, Vec::new()).await?;
    Err(sent_for_approval(&request))
}
