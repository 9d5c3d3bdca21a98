//! The one transaction: the token, the caller's standing, the action's writes, its audit record and
//! its mail, and for a ruled action its approval. All of it happens or none.

use serde_json::json;

use super::plan::Plan;
use super::requests::{Stage, sent_for_approval};
use super::scene::Scene;
use crate::base::shown::harmless_name;
use crate::base::{Digest, Error, Result};
use crate::http::Response;
use crate::model::{ApprovalRequest, AuditRecord, Event, Notice, Settings, Trail, Wording};
use crate::proof::{Demand, Presented, Refusal, summarize};
use crate::store::{CommitError, ItemId, Transaction, Write};

impl Scene<'_> {
    pub(crate) async fn spend(self, plan: Result<Plan>) -> Result<Response> {
        let demand = self.demand(plan.as_ref().ok());
        // A replay is seen as one even though its first run removed or changed the target.
        if self.is_replay() {
            return Err(self.refuse(&demand, Refusal::Used, &Stage::Unruled).await);
        }
        let plan = plan?;
        let stage = Stage::of(&self, &plan).await?;
        let digest = match self.token_to_spend(&plan) {
            Ok(digest) => digest,
            Err(refusal) => return Err(self.refuse(&demand, refusal, &stage).await),
        };

        let (summary, basis) =
            summarize(self.context, &self.caller, &self.wording, &self.intent, &self.snapshot).await?;
        if self.token.as_ref().is_some_and(|token| demand.is_outdated(token, &basis.shown_of(&self.intent))) {
            return Err(self.refuse(&demand, Refusal::TargetChanged, &stage).await);
        }
        let mut transaction = Transaction::of(digest.map(|digest| demand.spend(digest)));
        transaction.extend(self.caller.standing(self.now));
        let (trail, answer) = match &stage {
            Stage::Unruled => self.carry_out(plan, summary, None, &mut transaction).await?,
            Stage::Approved(request, writes) => {
                transaction.extend(writes.clone());
                self.carry_out(plan, summary, Some(request), &mut transaction).await?
            }
            // The token is spent on the request, and the plan is dropped.
            Stage::Unasked(request, writes) => {
                transaction.extend(writes.clone());
                let record = request.made(self.record(Event::RequestCreated)).details(json!({"method": self.method()}));
                (record.into(), Err(sent_for_approval(request)))
            }
        };

        match self.context.services.commit(transaction, trail).await {
            Ok(()) => answer,
            Err(CommitError::Conditions(failed)) => match failed.as_slice() {
                [item] if Some(item) == digest.map(ItemId::token).as_ref() => {
                    Err(self.refuse(&demand, demand.explain(self.token.as_ref()), &stage).await)
                }
                // The caller, the target or the request changed. Judging afresh finds the right refusal, or none.
                _ => Err(Error::stale()),
            },
            Err(CommitError::Rejected(cause)) => {
                Err(self.refuse(&demand, Refusal::Unverified, &stage).await.caused_by(cause))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn demand(&self, plan: Option<&Plan>) -> Demand<'_> {
        let says = |flag: fn(&Plan) -> bool| plan.is_some_and(flag);
        Demand {
            caller: &self.caller,
            intent: &self.intent,
            settings: &self.settings,
            now: self.now,
            accepts_email_confirmation: self.settings.allow_email_confirmation && !says(|plan| plan.needs_real_proof),
            needs_bound_token: self.settings.require_bound_tokens,
            needs_bound_target: says(|plan| plan.needs_bound_target),
            is_vote: says(|plan| plan.is_vote),
        }
    }

    /// `None` if a switch spares the caller one.
    fn token_to_spend(&self, plan: &Plan) -> Result<Option<&Digest>, Refusal> {
        match &self.presented {
            // No token is issued before the account is stored.
            Presented::Token(_) if self.caller.is_newcomer() => Err(Refusal::Unknown),
            // Its basis is checked on the token as it was read, and a vote's plan is made from that.
            Presented::Token(_) if self.token.is_none() => Err(Refusal::Unknown),
            Presented::Token(digest) => Ok(Some(digest)),
            Presented::Nothing if !plan.is_switched_on && Settings::can_spare(&self.caller.account, self.policy) => {
                Ok(None)
            }
            Presented::Nothing => Err(Refusal::Missing),
            Presented::Malformed => Err(Refusal::Malformed),
        }
    }

    /// Adds the plan to the transaction, and gives its records and its answer.
    async fn carry_out(
        &self,
        mut plan: Plan,
        summary: String,
        approved: Option<&ApprovalRequest>,
        transaction: &mut Transaction,
    ) -> Result<(Trail, Result<Response>)> {
        let approval = approved.map(ApprovalRequest::approval);
        let as_approved = approved.map(|request| request.description.summary.clone());
        let summary = plan.summary.take().or(as_approved).unwrap_or(summary);
        if let (Some(approval), Wording::Custom(_)) = (&approval, &self.wording) {
            let mut answer = plan.answer()?;
            ["requestId", "approvedBy"].into_iter().for_each(|name| answer[name] = approval[name].clone());
            plan.response = Response::ok(answer);
        }
        transaction.extend(plan.writes);
        transaction.extend(self.notice_of_stopped_approvers()?);
        transaction.foreign = plan.foreign;

        let event = plan.event.unwrap_or_else(|| Event::Action(self.intent.action.clone()));
        let targets = match plan.each.is_empty() {
            true => vec![(plan.created.map(Into::into).or(self.intent.target.clone()), plan.details)],
            false => plan.each.into_iter().map(|(id, details)| (Some(id.into()), details)).collect(),
        };
        let records = targets.into_iter().map(|(target, details)| -> AuditRecord {
            (self.record(event.clone()).target(Some(self.wording.target_type()), target.as_ref()))
                .summary(&summary)
                .details(json!({"method": self.method()}))
                .details(details)
                .details(json!(approval))
        });
        Ok((Trail(records.chain(plan.records.into_iter().map(AuditRecord::last)).collect()), Ok(plan.response)))
    }

    fn notice_of_stopped_approvers(&self) -> Result<Option<Write>> {
        let stopped = self.cover().approvers_stopped(&self.wording, &self.intent)?;
        if stopped.is_empty() {
            return Ok(None);
        }
        let who = Vec::from_iter(stopped.iter().map(|approver| harmless_name(approver.email.as_str()))).join(", ");
        let news = format!(
            "{} has stopped the account of an approver: {who}. That approver cannot vote, and the votes that they have \
             given are void. Each rule needs as many votes as before.",
            harmless_name(self.caller.account.email.as_str())
        );
        Notice::to_approvers(&self.settings, news).queue(self.now).map(Some)
    }
}
