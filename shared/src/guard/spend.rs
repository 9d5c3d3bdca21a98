//! The one transaction: the token, the caller's standing, the action's writes, its audit record and
//! its mail. All of it happens or none.

use serde_json::{Value, json};

use super::plan::Plan;
use super::scene::Scene;
use crate::base::input::Object;
use crate::base::{Error, Result};
use crate::http::Response;
use crate::model::{AuditRecord, Event, Method, Settings};
use crate::proof::{Demand, Presented, Refusal, Token, describe, detection_from_the_table};
use crate::store::{CommitError, ItemId, Transaction};

impl Scene<'_> {
    pub(crate) async fn spend(self, plan: Result<Plan>) -> Result<Response> {
        let accepts_email_confirmation =
            self.settings.allow_email_confirmation && !plan.as_ref().is_ok_and(|plan| plan.needs_real_proof);
        let demand = Demand {
            caller: &self.caller,
            intent: &self.intent,
            settings: &self.settings,
            now: self.now,
            accepts_email_confirmation,
            accepts_empty_params: plan.as_ref().is_ok_and(|plan| plan.accepts_empty_params),
            needs_bound_token: self.settings.require_bound_tokens
                || plan.as_ref().is_ok_and(|plan| plan.needs_bound_token),
        };
        let plan = match plan {
            // A replay is seen as one even though its first run removed or changed the target.
            _ if self.is_replay() => return Err(self.refuse(&demand, Refusal::Used).await),
            plan => plan?,
        };
        let digest = match &self.presented {
            // No token is issued before the account is stored.
            Presented::Token(_) if self.caller.is_newcomer() => {
                return Err(self.refuse(&demand, Refusal::Unknown).await);
            }
            // Such a plan is made from the token as it was read.
            Presented::Token(_) if plan.needs_bound_token && self.token.is_none() => {
                return Err(self.refuse(&demand, Refusal::Unknown).await);
            }
            Presented::Token(digest) => Some(digest),
            Presented::Nothing if !plan.is_switched_on && Settings::can_spare(&self.caller.account, self.policy) => {
                None
            }
            Presented::Nothing => return Err(self.refuse(&demand, Refusal::Missing).await),
            Presented::Malformed => return Err(self.refuse(&demand, Refusal::Malformed).await),
        };

        let mut transaction = Transaction::of(digest.map(|digest| demand.spend(digest)));
        transaction.extend(self.caller.standing(self.now));
        transaction.extend(plan.writes);
        transaction.foreign = plan.foreign;
        let record = (self.record(plan.event.unwrap_or_else(|| Event::Action(self.intent.action.clone()))))
            .target(
                Some(self.wording.target_type()),
                plan.created.map(Into::into).as_ref().or(self.intent.target.as_ref()),
            )
            .details(json!({"method": self.token.as_ref().map(|token| token.method)}))
            .details(plan.details);

        match self.context.services.commit(transaction, record).await {
            Ok(()) => Ok(plan.response),
            Err(CommitError::Conditions(failed)) => match failed.as_slice() {
                [item] if Some(item) == digest.map(ItemId::token).as_ref() => {
                    Err(self.refuse(&demand, demand.explain(self.token.as_ref())).await)
                }
                // The caller or the target changed. Judging afresh finds the right refusal, or none.
                _ => Err(Error::stale()),
            },
            Err(CommitError::Rejected(cause)) => Err(self.refuse(&demand, Refusal::Unverified).await.caused_by(cause)),
            Err(error) => Err(error.into()),
        }
    }

    async fn refuse(&self, demand: &Demand<'_>, refusal: Refusal) -> Error {
        let event = match refusal {
            Refusal::Missing => Event::ReauthRequired,
            Refusal::Unverified => Event::WriteRefused,
            _ => Event::ReauthTokenInvalid,
        };
        let error = refusal.error(self.policy.is_admin(&self.caller.account.role));
        let record = self.record(event).details(json!({"reason": refusal, "error": error.code()}));
        self.context.services.record_refusal(Transaction::default(), record).await;

        match self.challenge(demand).await {
            Ok(challenge) => error.with("challenge", challenge.into()),
            // Nobody is asked to approve what they cannot be shown.
            Err(failure) => failure,
        }
    }

    async fn challenge(&self, demand: &Demand<'_>) -> Result<Object> {
        let account = &self.caller.account;
        let description = describe(self.context, &self.caller, &self.wording, &self.intent, &self.snapshot).await?;
        let accepts = |method| method != Method::EmailConfirmation || demand.accepts_email_confirmation;
        let detection =
            detection_from_the_table(self.context, account, self.caller.offered_address(), &self.settings, accepts);
        let parts = [json!(self.intent), json!(description), detection];
        Ok(parts
            .iter()
            .filter_map(Value::as_object)
            .flatten()
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect())
    }

    fn record(&self, event: Event) -> AuditRecord {
        (self.context.audit(event).by(&self.caller.account.id))
            .action(Some(&self.intent.action))
            .target(Some(self.wording.target_type()), self.intent.target.as_ref())
            .token(self.token.as_ref().and(self.presented.digest()).map(Token::public_id))
    }
}
