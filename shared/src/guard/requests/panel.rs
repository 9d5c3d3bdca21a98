//! Putting a new request before the approvers of its rules, whoever asks.

use std::collections::BTreeSet;

use serde_json::json;

use crate::base::{Code, Digest, Error, Result, in_minutes};
use crate::http::Context;
use crate::model::{Account, ApprovalRequest, Approver, Description, Panel, Ruling, Settings};
use crate::store::{Attempt, ItemId, Limit, Snapshot, Write};

/// With the params, it must fit in DynamoDB's 400 KB.
const MAX_DESCRIPTION_BYTES: usize = 256 * 1024;

pub(super) struct Convening {
    /// At least one.
    pub rulings: Vec<Ruling>,
    pub target_type: &'static str,
    pub basis: Digest,
    pub for_asker: Option<Description>,
    pub hides_addresses: bool,
}

impl Convening {
    /// Gives the request its panel. The writes count it, and hold only while the rules are as they were read.
    pub async fn convene(
        self,
        context: &Context,
        request: &mut ApprovalRequest,
        snapshot: &mut Snapshot,
    ) -> Result<Vec<Write>> {
        let (now, asker) = (context.now, request.requester.id());
        let (open, mailed) = (ApprovalRequest::ruled_limit(&asker), ApprovalRequest::mail_limit(&asker));
        let named = BTreeSet::from_iter(self.rulings.iter().flat_map(|ruling| ruling.approvers.clone()));
        let mut panel = Panel {
            rulings: self.rulings,
            asked: Vec::new(),
            left_out: Vec::new(),
            hides_addresses: self.hides_addresses,
            target_type: self.target_type.to_owned(),
            basis: self.basis,
            for_asker: self.for_asker,
            place: request.attempt.clone(),
        };
        let end = if request.awaits_its_user() { request.expires_at } else { now }.plus(panel.seconds());
        panel.place = open.attempt_until(end);
        if !request.awaits_its_user() {
            request.expires_at = end;
        }
        request.panel = Some(panel.clone());

        let counters = [open.counter.clone(), mailed.counter.clone()];
        let reads = named.iter().map(ItemId::account).chain(counters).chain(request.reads());
        context.services.store.complete(snapshot, reads).await?;
        for id in &named {
            let Some(account) = snapshot.get::<Account>(&ItemId::account(id))? else { continue };
            match request.objection_to(&account, context.grants(&account), snapshot)? {
                Some(_) => panel.left_out.push(Approver::of(&account)),
                None => panel.asked.extend(account.can_vote().then(|| Approver::of(&account))),
            }
        }
        require_enough(&panel)?;
        let writes = vec![
            count(context, &open, &panel.place, snapshot, "are waiting for approval. Finish or cancel one, or wait")?,
            count(context, &mailed, &request.attempt, snapshot, "have been made and not approved. Wait")?,
            Settings::of(snapshot)?.unchanged(),
        ];
        request.panel = Some(panel);
        Ok(writes)
    }
}

pub(super) fn require_showable(request: &ApprovalRequest) -> Result<()> {
    let shown = json!([request.description, request.panel.as_ref().map(|panel| &panel.for_asker)]);
    match shown.to_string().len() <= MAX_DESCRIPTION_BYTES {
        true => Ok(()),
        false => Err(Error::invalid("params", "would take more than 256 KiB to show to the person")),
    }
}

/// `problem` continues "Too many requests", and a time follows it.
pub(super) fn count(
    context: &Context,
    limit: &Limit,
    attempt: &Attempt,
    snapshot: &Snapshot,
    problem: &str,
) -> Result<Write> {
    let seen = snapshot.get_or_default(&limit.counter)?;
    limit.admit_at(&seen, attempt, context.now).ok_or_else(|| {
        let wait = limit.retry_after(&seen, context.now);
        Error::new(Code::TooManyAttempts, format!("Too many requests {problem} {}.", in_minutes(wait)))
            .retry_after(wait)
    })
}

fn require_enough(panel: &Panel) -> Result<()> {
    let asked = Vec::from_iter(panel.asked.iter().map(|approver| &approver.id));
    let Some(Ruling { action, approvers, required, .. }) = panel.first_unmet(&asked) else { return Ok(()) };
    let left = approvers.iter().filter(|id| asked.contains(id)).count();
    let message = format!(
        "Too few may vote on this: the rule for {action} needs {required}, and {left} of its approvers may. Left out are \
         the asker, whoever made their key, whoever it acts on or may not read it, and anyone who is inactive or has no \
         factor. Have someone else ask, or have the rule changed. If that cannot be approved either, the operator runs \
         `countersign rules clear --reason`."
    );
    Err(Error::new(Code::ApproversMissing, message))
}
