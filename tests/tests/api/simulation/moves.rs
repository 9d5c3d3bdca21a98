//! What the players do. A move chooses by what its player believes, so it may well be refused.

use fastrand::Rng;
use tokio::join;

use super::history::{Ask, Proof, Session, Token};
use super::model::{Account, Intent};
use super::round::{Round, SHORT_LIFE};
use crate::prelude::*;

#[derive(Clone, Copy, Debug)]
pub enum Move {
    Act,
    CloseOwnAccount,
    CreateAgency,
    /// One token on three requests at once.
    ParallelReplay,
    /// Any token of the round, in its own session.
    LateReplay,
    NoGoodToken,
    StolenToken,
    OtherSession,
    /// A token that is bound to another value of this part of the intent.
    Other(&'static str),
    /// The clock jumps, to either side of the token's expiry, before it is spent.
    Dawdle,
    /// A super admin makes an admin, whatever their token came from.
    Promote,
    /// Two super admins remove each other at once.
    Duel,
    /// Someone is deleted and given an agency at once.
    PartingGift,
    WrongGuesses,
    /// The clock jumps past the guess limit's window and the access tokens' life.
    LongWait,
    List,
}

/// Each move, with its weight.
pub const MIX: &[(Move, usize)] = &[
    (Move::Act, 26),
    (Move::CloseOwnAccount, 2),
    (Move::CreateAgency, 4),
    (Move::ParallelReplay, 10),
    (Move::LateReplay, 10),
    (Move::NoGoodToken, 2),
    (Move::StolenToken, 5),
    (Move::OtherSession, 2),
    (Move::Other("action"), 2),
    (Move::Other("target"), 2),
    (Move::Other("params"), 2),
    (Move::Dawdle, 6),
    (Move::Promote, 4),
    (Move::Duel, 2),
    (Move::PartingGift, 3),
    (Move::WrongGuesses, 5),
    (Move::LongWait, 1),
    (Move::List, 6),
];

pub struct Player<'a> {
    pub round: &'a Round,
    pub dice: Rng,
}

impl Player<'_> {
    /// `None` if it came to nothing: nobody was left to make it, or no token was issued.
    pub async fn make(&mut self, kind: Move) -> Option<()> {
        let (round, unbound) = (self.round, json!({}));
        let caller = match kind {
            Move::CloseOwnAccount | Move::WrongGuesses | Move::List => self.caller(|_| true).await?,
            Move::Promote | Move::Duel => self.caller(Account::is_super_admin).await?,
            _ => self.caller(Account::is_admin).await?,
        };
        let intent = self.intent()?;
        match kind {
            Move::Act => {
                let parts = self.dice.choice([unbound, json!({"action": intent.action}), intent.parts()])?;
                self.spend(&round.verify(&caller, parts, true).await?, &intent).await;
            }
            Move::CloseOwnAccount => {
                let ways = [("delete_account", json!({})), ("critical_action", json!({"type": "suspend_account"}))];
                let (action, params) = self.dice.choice(ways)?;
                let intent = Intent::new(action, &caller.account, params);
                self.spend(&round.verify(&caller, intent.parts(), true).await?, &intent).await;
            }
            Move::CreateAgency => round.act(&caller, &new_agency(&self.person(|_| true)?), Proof::Nothing).await,
            Move::ParallelReplay => {
                let (token, other) = (round.verify(&caller, unbound, true).await?, self.intent()?);
                join_all([&intent, &intent, &other].map(|intent| self.spend(&token, intent))).await;
            }
            Move::LateReplay => {
                let token = self.dice.choice(round.tokens.borrow().iter().rev().take(10))?.clone();
                self.spend(&token, &intent).await;
            }
            Move::NoGoodToken => round.act(&caller, &intent, self.dice.choice([Proof::Nothing, Proof::MadeUp])?).await,
            Move::StolenToken => {
                let victim = self.caller(|_| true).await?;
                round.act(&caller, &intent, Proof::Token(round.verify(&victim, unbound, true).await?)).await;
            }
            Move::OtherSession => {
                let token = round.verify(&caller, unbound, true).await?;
                round.act(&round.sign_in(&caller.account).await?, &intent, Proof::Token(token)).await;
            }
            Move::Other(part) => {
                let mut parts = intent.parts();
                parts[part] = if part == "params" { json!({"other": true}) } else { json!("other") };
                self.spend(&round.verify(&caller, parts, true).await?, &intent).await;
            }
            Move::Dawdle => {
                let token = round.verify(&caller, unbound, true).await?;
                round.world.clock.advance(self.dice.choice([
                    SHORT_LIFE.1 - 1,
                    SHORT_LIFE.1,
                    SHORT_LIFE.1,
                    299,
                    300,
                ])?);
                let intent = if self.dice.bool() { self.transfer()? } else { intent };
                self.spend(&token, &intent).await;
            }
            Move::Promote => {
                let role = self.dice.choice(["admin", "super_admin"])?;
                let intent = Intent::new("change_role", &self.person(|_| true)?, json!({"role": role}));
                self.spend(&round.verify(&caller, unbound, true).await?, &intent).await;
            }
            Move::Duel => {
                let rivals = self.people(|account| account.is_active() && account.is_super_admin());
                let rival = round.session(rivals.iter().find(|id| **id != caller.account)?).await?;
                let (first, second) =
                    (round.verify(&caller, json!({}), true).await?, round.verify(&rival, unbound, true).await?);
                let (blow, answer) = (self.removal(&rival.account)?, self.removal(&caller.account)?);
                join!(self.spend(&first, &blow), self.spend(&second, &answer));
            }
            Move::PartingGift => {
                let (heir, token) =
                    (self.person(|account| !account.is_admin())?, round.verify(&caller, unbound, true).await?);
                let (gift, deletion) = (new_agency(&heir), Intent::new("delete_user", &heir, json!({})));
                join!(round.act(&caller, &gift, Proof::Nothing), self.spend(&token, &deletion));
            }
            Move::WrongGuesses => {
                let guesses = self.dice.choice([1, 2, 7])?;
                join_all((0..guesses).map(|_| round.verify(&caller, json!({}), false))).await;
            }
            Move::LongWait => round.world.clock.advance(self.dice.i64(899..=901)),
            Move::List => {
                let is_admin = self.people(Account::is_admin).contains(&caller.account);
                round.list(&caller, if is_admin { Ask::ListUsers } else { Ask::ListAgencies }).await;
            }
        }
        Some(())
    }

    async fn spend(&self, token: &Token, intent: &Intent) {
        self.round.act(&token.holder, intent, Proof::Token(token.clone())).await;
    }

    async fn caller(&mut self, fits: fn(&Account) -> bool) -> Option<Session> {
        let account = self.person(|account| account.is_active() && fits(account))?;
        self.round.session(&account).await
    }

    /// An admin's action. Most spare the admins, so that a round keeps its players.
    fn intent(&mut self) -> Option<Intent> {
        let spares_admins = self.dice.u32(..5) > 0;
        let user = self.person(|account| !(spares_admins && account.is_admin()))?;
        match self.dice.u32(..12) {
            0..=2 => Some(Intent::new("change_role", &user, json!({"role": self.dice.choice(["user", "pm"])}))),
            3 | 4 => Some(Intent::new("set_user_status", &user, json!({"status": "active"}))),
            5 => self.agency().map(|agency| Intent::new("delete_agency", &agency, json!({}))),
            6..=8 => self.transfer(),
            _ => None,
        }
        .or_else(|| self.removal(&user))
    }

    fn removal(&mut self, user: &str) -> Option<Intent> {
        self.dice.choice([
            Intent::new("delete_user", user, json!({})),
            Intent::new("change_role", user, json!({"role": "user"})),
            Intent::new("set_user_status", user, json!({"status": "deactivated"})),
        ])
    }

    fn transfer(&mut self) -> Option<Intent> {
        Some(Intent::new("transfer_agency", &self.agency()?, json!({"newOwnerId": self.person(|_| true)?})))
    }

    fn agency(&mut self) -> Option<String> {
        self.dice.choice(self.round.belief.borrow().agencies.keys()).cloned()
    }

    fn person(&mut self, fits: impl Fn(&Account) -> bool) -> Option<String> {
        let people = self.people(fits);
        self.dice.choice(people)
    }

    fn people(&self, fits: impl Fn(&Account) -> bool) -> Vec<String> {
        let belief = self.round.belief.borrow();
        self.round.people.iter().filter(|id| belief.accounts.get(*id).is_some_and(&fits)).cloned().collect()
    }
}

fn new_agency(owner: &str) -> Intent {
    Intent::new("create_agency", "", json!({"name": "North Studio", "ownerId": owner}))
}
