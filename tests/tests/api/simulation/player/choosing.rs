//! Choosing people, and what to ask for.

use std::collections::BTreeSet;

use countersign_tests::app::ACTION;
use countersign_tests::guarded::Case;

use super::Player;
use crate::prelude::*;
use crate::simulation::cast::{new_address, new_key};
use crate::simulation::intent::{CASES, Intent};
use crate::simulation::model::{Account, LARGE_AMOUNT};
use crate::simulation::operation::Caller;

impl Player<'_> {
    pub(super) fn people(&self, fits: impl Fn(&Account) -> bool) -> Vec<String> {
        let (belief, wallet) = (self.round.belief(), self.round.wallet.borrow());
        wallet.people.iter().filter(|id| belief.accounts.get(*id).is_some_and(&fits)).cloned().collect()
    }

    pub(super) fn person(&mut self, fits: impl Fn(&Account) -> bool) -> Option<String> {
        let people = self.people(fits);
        self.dice.choice(people)
    }

    pub(super) fn account(&self, id: &str) -> Option<Account> {
        self.round.belief().accounts.get(id).cloned()
    }

    pub(super) async fn caller(&mut self, fits: impl Fn(&Account) -> bool) -> Option<Caller> {
        let account = self.person(|account| account.is_active() && !account.is_an_apps && fits(account))?;
        self.session(&account).await
    }

    /// Most spare the admins, so that a round keeps its players.
    pub(super) fn target(&mut self) -> Option<String> {
        let spares_admins = self.dice.u32(..6) > 0;
        self.person(|account| !(spares_admins && account.is_admin()))
    }

    pub(super) fn admins_intent(&mut self, caller: &Caller) -> Option<Intent> {
        let case = self.dice.choice(Vec::from_iter(CASES.iter().filter(|case| case.role == "admin")))?;
        self.intent(case, caller)
    }

    /// The route's sample with live values. The fields that the model knows are varied.
    pub(super) fn intent(&mut self, case: &Case, caller: &Caller) -> Option<Intent> {
        let (own, mut body) = (self.account(&caller.account)?, case.body.clone());
        for (field, value) in body.as_object_mut().unwrap() {
            *value = match (field.as_str(), value.as_str().unwrap_or_default()) {
                (_, "$user") => json!(self.target()?),
                (_, "$agency") => json!(self.dice.choice(self.round.belief().agencies.keys())?),
                (_, "$key") => json!(self.dice.choice(self.round.belief().keys.keys())?),
                (_, "$caller_email") => json!(own.email),
                (_, "$new_email") => json!(new_address()),
                ("id", _) if case.action == "manage_factors" => json!(self.dice.choice(own.factors.keys())?),
                ("role", _) => json!(self.dice.choice(["user", "user", "pm", "admin"])),
                ("status", _) => json!(self.dice.choice(["active", "active", "deactivated"])),
                ("newPassword", _) => json!(PASSWORD),
                ("apiKey", _) => json!(self.dice.choice(["one-gemini-key-0001", "another-gemini-key-0002"])),
                _ => continue,
            };
        }
        Some(match case.action {
            ACTION => Intent::of(case, self.custom()?),
            "manage_keys" if case.method == "POST" => Intent::of(case, new_key(self.dice.bool())),
            _ => Intent::of(case, body),
        })
    }

    pub(super) fn custom(&mut self) -> Option<Value> {
        let spares_admins = self.dice.u32(..6) > 0;
        let target = self.person(|account| !(account.is_an_apps || spares_admins && account.is_admin()))?;
        let amount = self.dice.choice([LARGE_AMOUNT - 1, LARGE_AMOUNT, LARGE_AMOUNT]);
        Some(json!({"action": ACTION, "target": target, "params": {"amount": amount}}))
    }

    pub(super) fn on_many(&mut self) -> Option<Intent> {
        let ids = (0..3).map(|_| self.target()).collect::<Option<BTreeSet<_>>>()?;
        self.dice.choice([
            Intent::new("delete_user", json!({"userIds": ids})),
            Intent::new("change_role", json!({"userIds": ids, "role": "pm"})),
            Intent::new("set_user_status", json!({"userIds": ids, "status": "active"})),
        ])
    }

    pub(super) fn removal(&mut self, user: &str) -> Option<Intent> {
        self.dice.choice([
            Intent::new("delete_user", json!({"userId": user})),
            Intent::new("change_role", json!({"userId": user, "role": "user"})),
            Intent::new("set_user_status", json!({"userId": user, "status": "deactivated"})),
        ])
    }
}
