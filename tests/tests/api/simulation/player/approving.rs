//! Asking for approval, voting, and spending what was approved.

use countersign::internal::platform::Letter;
use countersign_tests::app::ACTION;
use countersign_tests::factors::RECOVERY_CODES;
use countersign_tests::team::path;
use tokio::join;

use super::proving::Binding;
use super::{Player, Upset};
use crate::prelude::*;
use crate::simulation::cast::rules;
use crate::simulation::intent::Intent;
use crate::simulation::model::{Account, LARGE_AMOUNT, text};
use crate::simulation::operation::{Ask, Caller, Holding, Proof};
use crate::simulation::round::Asked;

/// A call that only waits to be sent.
type Ready = (Caller, Intent, Proof);

impl Player<'_> {
    pub(super) async fn ask_by_key(&mut self) -> Option<Asked> {
        let mut keys = self.round.wallet.borrow().keys.clone();
        let tries_revoked = self.dice.u8(..8) == 0;
        keys.retain(|key| tries_revoked || self.round.belief().keys.contains_key(&key.name));
        let (key, mut body) = (self.dice.choice(keys)?, self.custom()?);
        if key.holding == Holding::AppKey {
            let id = self.dice.u8(..2);
            body["user"] = json!({"id": id, "email": format!("customer{id}@example.com")});
            body["session"] = json!(self.dice.choice(["one session", "another session"]));
        }
        self.ask(key, Intent::by_key(body)).await
    }

    async fn ask(&mut self, asker: Caller, intent: Intent) -> Option<Asked> {
        let request = self.attempt(&asker, &intent).await?.body["request"].take();
        request.is_object().then_some(Asked { asker, intent, request })
    }

    /// By an application's user if there is one, and then by approvers in turn. It gives the last who voted.
    pub(super) async fn have_approved(&mut self, request: &Value) -> Option<String> {
        let id = text(request, "id");
        let mut voters =
            Vec::from_iter(request["approvers"].as_array().into_iter().flatten().map(|one| text(one, "id")));
        self.dice.shuffle(&mut voters);
        let mut next = at_the_page(request);
        loop {
            if let Some(voter) = next
                && self.vote(&voter, id, true).await.is_some_and(|answer| answer.body["status"] == "approved")
            {
                return Some(voter.account);
            }
            next = self.voter(voters.pop()?, id).await;
        }
    }

    /// In a session, or with the ticket from their mail.
    async fn voter(&mut self, account: &str, request: &str) -> Option<Caller> {
        if self.dice.u8(..3) > 0 {
            return self.session(account).await;
        }
        let start = format!("/approve/{request}#");
        let ticket = |letter: &Letter| Some(letter.text.split_once(&start)?.1.split_whitespace().next()?.to_owned());
        let ticket = self.round.mailed(&self.account(account)?.email, ticket).await?;
        Some(Caller::new(account, Holding::Ticket, &ticket, &ticket))
    }

    async fn vote(&mut self, voter: &Caller, request: &str, is_for: bool) -> Option<Answer> {
        let (voter, intent, proof) = self.ready(voter, Intent::vote(request, is_for)).await?;
        Some(self.round.act(&voter, &intent, proof).await)
    }

    async fn ready(&mut self, caller: &Caller, intent: Intent) -> Option<Ready> {
        if caller.has_a_key() {
            return Some((caller.clone(), intent, Proof::Nothing));
        }
        let binding = self.challenge(caller, &intent).await.ok()?;
        let token = self.token(caller, &binding).await?;
        Some((caller.clone(), intent, Proof::Token(Box::new(token))))
    }

    fn recent(&mut self) -> Option<Asked> {
        self.dice.choice(self.round.memory.borrow().requests.iter().rev().take(6)).cloned()
    }

    /// Two people at once, with tokens that they got without a challenge.
    pub(super) async fn vote_at_random(&mut self) -> Option<()> {
        let (asked, mut votes) = (self.recent()?, Vec::new());
        for _ in 0..2 {
            let is_anyone = self.dice.u8(..4) == 0;
            let voter = self.caller(|account| is_anyone || account.is_admin() && !account.factors.is_empty()).await?;
            // An asker's own rejection is no vote.
            let is_for = voter.account == asked.asker.account || self.dice.u8(..5) > 0;
            let intent = Intent::vote(text(&asked.request, "id"), is_for);
            let bound = Binding::alike(json!({"action": intent.action, "target": intent.text("id")}));
            let binding = if self.dice.u8(..8) == 0 { Binding::open() } else { bound };
            votes.push((self.token(&voter, &binding).await?, intent));
        }
        join_all(votes.iter().map(|(token, intent)| self.spend(token, intent))).await;
        Some(())
    }

    pub(super) async fn finish_any(&mut self) -> Option<()> {
        let Asked { asker, mut intent, .. } = self.recent()?;
        let swaps = [
            ("/apiKey", json!("a-third-gemini-key-0003")),
            ("/params/amount", json!(2 * LARGE_AMOUNT)),
            ("/session", json!("stolen")),
        ];
        for (pointer, other) in swaps {
            intent
                .body
                .pointer_mut(pointer)
                .filter(|_| self.dice.u8(..4) == 0)
                .into_iter()
                .for_each(|value| *value = other.clone());
        }
        let asker = if asker.has_a_key() { asker } else { self.session(&asker.account).await? };
        self.attempt(&asker, &intent).await.map(drop)
    }

    pub(super) async fn withdraw_any(&mut self) -> Option<()> {
        let asked = self.recent()?;
        let (caller, verb) = at_the_page(&asked.request)
            .filter(|_| self.dice.bool())
            .map_or((asked.asker, "cancel"), |user| (user, "reject"));
        self.round.post(&caller, Ask::Withdraw, &path(text(&asked.request, "id"), verb), Value::Null).await;
        Some(())
    }

    pub(super) async fn change_rules(&mut self) -> Option<()> {
        let (caller, intent) = (self.caller(Account::is_super_admin).await?, self.new_rules());
        self.carry(&caller, &intent).await.map(drop)
    }

    fn new_rules(&mut self) -> Intent {
        let approvers = self.people(|account| account.is_active() && account.is_admin() && !account.factors.is_empty());
        let body =
            if self.dice.u8(..5) == 0 { json!({"approvalRules": {}}) } else { rules(&approvers, &mut self.dice) };
        Intent::new("update_settings", body)
    }

    pub(super) async fn spend_amid(&mut self, upset: Upset) -> Option<()> {
        let Asked { asker, intent, request } = match upset == Upset::KeyRevoked || self.dice.bool() {
            true => self.ask_by_key().await?,
            false => {
                let (asker, body) = (self.caller(Account::is_admin).await?, self.custom()?);
                self.ask(asker, Intent::new(ACTION, body)).await?
            }
        };
        let (round, id) = (self.round, text(&request, "id"));
        let voter = self.have_approved(&request).await?;
        let other = match upset {
            Upset::Nothing | Upset::Cancelled | Upset::TimeIsUp => None,
            Upset::SpentElsewhere => Some(self.ready(&asker, intent.clone()).await?),
            Upset::VotedAgainst | Upset::VoterChanged => {
                let change = Intent { route: RECOVERY_CODES, ..Intent::new("manage_factors", json!({})) };
                let (voter, is_against) = (self.session(&voter).await?, upset == Upset::VotedAgainst);
                Some(self.ready(&voter, if is_against { Intent::vote(id, false) } else { change }).await?)
            }
            Upset::TargetChanged => {
                let role = if self.account(intent.text("target"))?.role == "pm" { "user" } else { "pm" };
                Some(
                    self.approved(Intent::new("change_role", json!({"userId": intent.text("target"), "role": role})))
                        .await?,
                )
            }
            Upset::RuleChanged => {
                let change = self.new_rules();
                Some(self.approved(change).await?)
            }
            Upset::KeyRevoked => {
                let revocation = Intent::new("manage_keys", json!({"id": asker.name}));
                Some(self.approved(Intent { method: "DELETE", route: "/api/admin/keys/{id}", ..revocation }).await?)
            }
        };
        if upset == Upset::TimeIsUp {
            round.world.clock.advance(self.dice.choice([299, 300, 3599, 3600])?);
        }
        let spender = if asker.has_a_key() { asker.clone() } else { self.session(&asker.account).await? };
        let (spender, intent, proof) = self.ready(&spender, intent).await?;
        let upsetting = async {
            match other {
                Some((caller, intent, proof)) => self.keep_codes(&caller, &round.act(&caller, &intent, proof).await),
                None if upset == Upset::Cancelled => {
                    drop(round.post(&asker, Ask::Withdraw, &path(id, "cancel"), Value::Null).await)
                }
                None => {}
            }
        };
        join!(upsetting, round.act(&spender, &intent, proof));
        Some(())
    }

    /// A super admin's, after any votes that it takes.
    async fn approved(&mut self, intent: Intent) -> Option<Ready> {
        let caller = self.caller(Account::is_super_admin).await?;
        if !self.round.belief().rules_on(&intent, false).is_empty() {
            let asked = self.ask(caller.clone(), intent.clone()).await?;
            self.have_approved(&asked.request).await?;
        }
        self.ready(&caller, intent).await
    }
}

/// The application's user whose request it is.
fn at_the_page(request: &Value) -> Option<Caller> {
    let ticket = request["url"].as_str()?.split_once('#')?.1;
    Some(Caller::new(text(&request["requester"], "accountId"), Holding::Ticket, ticket, ticket))
}
