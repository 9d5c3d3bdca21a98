//! Refusing a token: the record of that, and the challenge that asks for another.

use serde_json::{Value, json};

use super::requests::Stage;
use super::scene::Scene;
use crate::base::input::Object;
use crate::base::{Error, Result};
use crate::model::Event;
use crate::proof::{Demand, Refusal, describe, detection_from_the_table, params_for_a_challenge};
use crate::store::Transaction;

impl Scene<'_> {
    pub(super) async fn refuse(&self, demand: &Demand<'_>, refusal: Refusal, stage: &Stage) -> Error {
        let event = match refusal {
            Refusal::Missing => Event::ReauthRequired,
            Refusal::Unverified => Event::WriteRefused,
            _ => Event::ReauthTokenInvalid,
        };
        let error = refusal.error(self.policy.is_admin(&self.caller.account.role));
        let record = self.record(event).details(json!({"reason": refusal, "error": error.code()}));
        self.context.services.record_refusal(Transaction::default(), record).await;

        match self.challenge(demand, stage).await {
            Ok(challenge) => error.with("challenge", challenge.into()),
            // Nobody is asked to approve what they cannot be shown.
            Err(failure) => failure,
        }
    }

    async fn challenge(&self, demand: &Demand<'_>, stage: &Stage) -> Result<Object> {
        let (account, offered) = (&self.caller.account, self.caller.offered_address());
        let (description, basis) =
            describe(self.context, &self.caller, &self.wording, &self.intent, &self.snapshot).await?;
        let detection =
            detection_from_the_table(self.context, account, offered, &self.settings, |method| demand.accepts(method));
        let mut intent = json!(self.intent);
        intent["params"] =
            params_for_a_challenge(self.context, &self.caller, &self.wording, &self.intent).await?.into();
        let basis = basis.shown_of(&self.intent);
        if !basis.is_empty() {
            intent["basis"] = json!(basis);
        }
        let parts = [intent, json!(description), detection, stage.in_a_challenge()];
        Ok(parts
            .iter()
            .filter_map(Value::as_object)
            .flatten()
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect())
    }
}
