//! Where an intent of someone with a session stands with its rules. Every plan passes through here.

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::answers::{require_replaceable, sent_for_approval};
use super::ending::{settle_as_read, void};
use super::panel::{Convening, require_showable};
use crate::base::{Error, Result};
use crate::guard::plan::Plan;
use crate::guard::scene::Scene;
use crate::http::Context;
use crate::model::{ApprovalRequest, Cause, Description, Grants, Matter, RequestStatus, Requester, Ruling, Wording};
use crate::proof::Onlooker;
use crate::store::{Snapshot, Write};

const REASON: &str = "x-approval-reason";
/// DynamoDB's 100, less the guard's own, five voters and the target.
const MAX_FOREIGN_WRITES: usize = 85;

pub(in crate::guard) enum Stage {
    /// No rule holds, and nothing more has been read.
    Unruled,
    /// A good token makes this request, with these writes, and does nothing else.
    Unasked(Box<ApprovalRequest>, Vec<Write>),
    /// A good token does the action, and these writes spend the request.
    Approved(Box<ApprovalRequest>, Vec<Write>),
}

impl Stage {
    /// A request that is pending or rejected is the error, so nobody is asked for a proof that could do nothing.
    pub async fn of(scene: &Scene<'_>, plan: &Plan) -> Result<Self> {
        let rulings = scene.cover().rulings(&scene.wording, &scene.intent)?;
        if rulings.is_empty() {
            return Ok(Self::Unruled);
        }
        if plan.foreign.len() > MAX_FOREIGN_WRITES {
            return Err(Error::internal(format!("a ruled action has room for {MAX_FOREIGN_WRITES} writes")));
        }
        // Boxed, so that a request without a rule does not carry this future.
        Box::pin(Self::under(rulings, scene)).await
    }

    /// What the proof will do.
    pub fn in_a_challenge(&self) -> Value {
        let (request, status) = match self {
            Self::Unruled => return Value::Null,
            Self::Unasked(request, _) => (request, "needed"),
            Self::Approved(request, _) => (request, "approved"),
        };
        let mut approval =
            json!({"status": status, "required": request.required(), "approvers": request.view()["approvers"]});
        if request.status == RequestStatus::Approved {
            approval["requestId"] = json!(request.id);
        }
        json!({"approval": approval})
    }

    async fn under(rulings: Vec<Ruling>, scene: &Scene<'_>) -> Result<Self> {
        let Scene { context, wording, intent, now, .. } = scene;
        let (services, account, mut snapshot) = (&context.services, &scene.caller.account, scene.snapshot.clone());
        let matter = matter(scene).await?;
        // Approvers are shown every field, and those who may not read one have no vote.
        let grants = Grants { hidden_fields: Default::default(), ..scene.grants.clone() };
        let onlooker = Onlooker { account: Some(account), grants: &grants, is_for_approvers: true };
        let (description, basis) = onlooker.describe(context, wording, intent, &mut snapshot).await?;

        services.store.complete(&mut snapshot, [matter.item_id()]).await?;
        let mut earlier = ApprovalRequest::about(&snapshot, &matter, None)?;
        if let Some(request) = &mut earlier {
            services.store.complete(&mut snapshot, request.reads()).await?;
            settle_as_read(services, request, &snapshot, *now).await?;
            let panel = request.panel.as_ref().filter(|_| request.status.is_open());
            let cause = panel.and_then(|panel| {
                let changes = [
                    (panel.basis != basis.digest(), Cause::TargetChanged),
                    (panel.rulings != rulings, Cause::RuleChanged),
                ];
                changes.into_iter().find_map(|(has_changed, cause)| has_changed.then_some(cause))
            });
            if let Some(cause) = cause {
                void(services, request, cause, *now).await?;
            }
            match request.status {
                RequestStatus::Pending => return Err(sent_for_approval(request)),
                RequestStatus::Approved => {
                    let writes = [request.spending(&scene.settings, *now)?, basis.targets_stand(intent)].concat();
                    return Ok(Self::Approved(Box::new(request.clone()), writes));
                }
                _ => require_replaceable(request, false, *now)?,
            }
        }

        let for_asker = for_asker(scene, &mut snapshot).await?;
        let hides_addresses = !scene.grants.permissions.contains("users:manage");
        let convening = Convening {
            rulings,
            target_type: wording.target_type(),
            basis: basis.digest(),
            for_asker,
            hides_addresses,
        };
        let (requester, reason) = (Requester::user(account), reason(context)?);
        let mut request =
            ApprovalRequest::new(matter, requester, intent.clone(), description, reason, &context.attempt);
        let mut writes = convening.convene(context, &mut request, &mut snapshot).await?;
        require_showable(&request)?;
        writes.extend(request.creation(earlier.as_ref())?);
        Ok(Self::Unasked(Box::new(request), writes))
    }
}

/// It holds in any session of theirs. Another secret makes it another matter, so none can be swapped in later.
async fn matter(scene: &Scene<'_>) -> Result<Matter> {
    let secrets = match &scene.secrets {
        Some(secrets) => Some(scene.context.services.data_keys.keyed_digest(secrets).await?),
        None => None,
    };
    Ok(Matter::of(&json!([scene.caller.account.id, scene.wording.target_type(), secrets]), &scene.intent))
}

/// `None` if they may read all that the approvers are shown.
async fn for_asker(scene: &Scene<'_>, snapshot: &mut Snapshot) -> Result<Option<Description>> {
    if !matches!(scene.wording, Wording::Custom(_)) || scene.grants.first_hidden(&json!(scene.intent.params)).is_none()
    {
        return Ok(None);
    }
    let onlooker = Onlooker { account: Some(&scene.caller.account), grants: scene.grants, is_for_approvers: false };
    Ok(Some(onlooker.describe(scene.context, &scene.wording, &scene.intent, snapshot).await?.0))
}

fn reason(context: &Context) -> Result<Option<String>> {
    let decoded = context.request.header(REASON).map(|text| percent_decode_str(&text).decode_utf8_lossy().into_owned());
    ApprovalRequest::reason_from(REASON, decoded)
}
