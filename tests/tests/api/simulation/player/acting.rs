//! Taking guarded actions, rightly and wrongly.

use countersign_tests::factors::{App, Passkey};
use countersign_tests::guarded::Case;
use tokio::join;

use super::proving::{Binding, code_in};
use super::{Move, Player};
use crate::prelude::*;
use crate::simulation::cast::{Device, SHORT_LIFE};
use crate::simulation::intent::{CASES, Intent, VOTE};
use crate::simulation::model::Account;
use crate::simulation::operation::{Ask, Caller, Offer, Proof, Token};

impl Player<'_> {
    pub(super) async fn spend(&self, token: &Token, intent: &Intent) -> Answer {
        self.round.act(&token.holder, intent, Proof::Token(Box::new(token.clone()))).await
    }

    /// Asks without a token. Any answer but a challenge is the error.
    pub(super) async fn challenge(&self, caller: &Caller, intent: &Intent) -> Result<Binding, Box<Answer>> {
        let answer = self.round.act(caller, intent, Proof::Nothing).await;
        match answer.body["error"] == "reauth_required" {
            true => Ok(Binding { sent: intent_of(&answer.body), meant: intent.parts(&caller.account) }),
            false => Err(Box::new(answer)),
        }
    }

    /// With one token, which is bound to nothing, to the action, or to what was shown.
    pub(super) async fn attempt(&mut self, caller: &Caller, intent: &Intent) -> Option<Answer> {
        let binding = match self.dice.u8(..4) {
            _ if caller.has_a_key() => return Some(self.round.act(caller, intent, Proof::Nothing).await),
            0 => Binding::open(),
            1 => Binding::alike(json!({"action": intent.action})),
            _ => match self.challenge(caller, intent).await {
                Ok(binding) => binding,
                Err(answer) => return Some(*answer),
            },
        };
        let token = self.token(caller, &binding).await?;
        Some(self.spend(&token, intent).await)
    }

    /// Through any votes.
    pub(super) async fn carry(&mut self, caller: &Caller, intent: &Intent) -> Option<Answer> {
        let answer = self.attempt(caller, intent).await?;
        if answer.body["error"] != "approval_required" {
            return Some(answer);
        }
        self.have_approved(&answer.body["request"]).await?;
        self.attempt(caller, intent).await
    }

    pub(super) async fn take(&mut self, case: &Case) -> Option<()> {
        if case.action == VOTE {
            let asked = self.ask_by_key().await?;
            return self.have_approved(&asked.request).await.map(drop);
        }
        let needs_a_factor =
            case.action == "manage_factors" && !["totp", "passkeys"].iter().any(|end| case.route.ends_with(end));
        let fits = |account: &Account| {
            let is_spared = case.closes_own_account() && account.is_admin();
            case.roles().contains(&account.role.as_str())
                && !is_spared
                && !(needs_a_factor && account.factors.is_empty())
        };
        let caller = self.caller(fits).await?;
        let intent = self.intent(case, &caller)?;
        let answer = self.carry(&caller, &intent).await.filter(|answer| answer.status == 200)?;
        self.keep_codes(&caller, &answer);
        self.follow_up(&caller, &intent, answer).await
    }

    /// Ends what an action has only begun, twice at once.
    async fn follow_up(&self, caller: &Caller, intent: &Intent, begun: Answer) -> Option<()> {
        let (round, mut device) = (self.round, None);
        let offer = match intent.route.rsplit('/').next()? {
            "start" => round.mailed(intent.text("newEmail"), code_in).await?,
            "totp" => {
                let app = device.insert(Device::App(Box::new(App::from(&begun)), 0));
                Offer { field: "code", ..self.read_off(app, &Value::Null)? }
            }
            "passkeys" => {
                let mut passkey = Passkey::at(&round.world.stack.url);
                let made = passkey.create(begun.body.clone());
                device = Some(Device::Passkey(Box::new(passkey)));
                Offer::once("passkey", made, begun.body["publicKey"]["challenge"].to_string())
            }
            _ => return Some(()),
        };
        let path = format!("{}/confirm", intent.route.trim_end_matches("/start"));
        let finish =
            |()| round.post(caller, Ask::Finish(offer.clone(), intent.body.clone()), &path, offer.added_to(json!({})));
        let answers = join_all([(); 2].map(finish)).await;
        round.look_at(vec![caller.account.clone()]).await;
        let answer = answers.iter().find(|answer| answer.status == 200)?;
        self.keep_codes(caller, answer);
        round.wallet.borrow_mut().devices.insert(answer.text("id"), device?);
        Some(())
    }

    pub(super) fn keep_codes(&self, caller: &Caller, answer: &Answer) {
        if let Ok(codes) = serde_json::from_value(answer.body["recoveryCodes"].clone()) {
            self.round.wallet.borrow_mut().recovery_codes.insert(caller.account.clone(), codes);
        }
    }

    pub(super) async fn use_a_token(&mut self, kind: Move) -> Option<()> {
        let (round, open) = (self.round, Binding::open());
        let caller =
            self.caller(if kind == Move::Promote { Account::is_super_admin } else { Account::is_admin }).await?;
        let intent = self.admins_intent(&caller)?;
        match kind {
            Move::Act => drop(self.attempt(&caller, &intent).await),
            Move::ActOnMany => {
                let intent = self.on_many()?;
                self.carry(&caller, &intent).await;
            }
            Move::CreateAgency => {
                drop(round.act(&caller, &Intent::new_agency(&self.person(|_| true)?), Proof::Nothing).await)
            }
            Move::ParallelReplay => {
                let (token, other) = (self.token(&caller, &open).await?, self.admins_intent(&caller)?);
                join_all([&intent, &intent, &other].map(|intent| self.spend(&token, intent))).await;
            }
            Move::LateReplay => {
                let token = self.dice.choice(round.memory.borrow().tokens.iter().rev().take(10))?.clone();
                self.spend(&token, &intent).await;
            }
            Move::NoGoodToken => {
                drop(round.act(&caller, &intent, self.dice.choice([Proof::Nothing, Proof::MadeUp])?).await)
            }
            Move::StolenToken => {
                let victim = self.caller(|_| true).await?;
                let token = self.token(&victim, &open).await?;
                round.act(&caller, &intent, Proof::Token(Box::new(token))).await;
            }
            Move::OtherSession => {
                let token = self.token(&caller, &open).await?;
                round.act(&self.sign_in(&caller.account).await?, &intent, Proof::Token(Box::new(token))).await;
            }
            Move::Other(part) => {
                let mut binding = self.challenge(&caller, &intent).await.ok()?;
                binding.sent[part] = if part == "params" { json!({"other": true}) } else { json!("other") };
                binding.meant[part] = binding.sent[part].clone();
                let token = self.token(&caller, &binding).await?;
                self.spend(&token, &intent).await;
            }
            Move::Dawdle => {
                let (token, short) =
                    (self.token(&caller, &open).await?, CASES.iter().find(|case| case.action == SHORT_LIFE.0)?);
                round.world.clock.advance(self.dice.choice([
                    SHORT_LIFE.1 - 1,
                    SHORT_LIFE.1,
                    SHORT_LIFE.1,
                    299,
                    300,
                ])?);
                let intent = if self.dice.bool() { self.intent(short, &caller)? } else { intent };
                self.spend(&token, &intent).await;
            }
            Move::Promote => {
                let body =
                    json!({"userId": self.person(|_| true)?, "role": self.dice.choice(["admin", "super_admin"])});
                self.carry(&caller, &Intent::new("change_role", body)).await;
            }
            Move::PartingGift => {
                let (heir, token) = (self.person(|account| !account.is_admin())?, self.token(&caller, &open).await?);
                let (gift, deletion) = (Intent::new_agency(&heir), Intent::new("delete_user", json!({"userId": heir})));
                join!(round.act(&caller, &gift, Proof::Nothing), self.spend(&token, &deletion));
            }
            Move::ActWhileLeaving => {
                let token = self.token(&caller, &open).await?;
                join!(round.post(&caller, Ask::SignOut, "/auth/logout", Value::Null), self.spend(&token, &intent));
            }
            other => panic!("{other:?} uses no token"),
        }
        Some(())
    }

    pub(super) async fn duel(&mut self) -> Option<()> {
        let rivals = self.people(|account| account.is_active() && account.is_super_admin());
        let mut blows = Vec::new();
        for (rival, next) in rivals.iter().zip(rivals.iter().cycle().skip(1)) {
            let caller = self.session(rival).await?;
            blows.push((self.token(&caller, &Binding::open()).await?, self.removal(next)?));
        }
        join_all(blows.iter().map(|(token, blow)| self.spend(token, blow))).await;
        Some(())
    }
}
