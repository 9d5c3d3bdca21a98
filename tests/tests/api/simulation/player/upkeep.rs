//! The moves that look after a stack: settings, lists, time and erasure.

use countersign::internal::base::input::Id;
use countersign::internal::operator::Operator;

use super::Player;
use super::signing_in::has_a_password_and_a_factor;
use crate::prelude::*;
use crate::simulation::intent::Intent;
use crate::simulation::model::Account;
use crate::simulation::operation::{Ask, Caller, Operation};

impl Player<'_> {
    pub(super) async fn flip(&mut self, setting: &'static str) -> Option<()> {
        let bystander = self.caller(has_a_password_and_a_factor).await?;
        let caller = self.caller(Account::is_super_admin).await?;
        let wanted = match setting {
            "requireFactorAtSignIn" => !self.round.belief().asks_at_sign_in,
            _ => !self.round.belief().asks_of_admins,
        };
        self.carry(&caller, &Intent::new("update_settings", json!({setting: wanted}))).await?;
        self.look_around(&bystander).await
    }

    pub(super) async fn list(&mut self) -> Option<()> {
        let caller = self.caller(|_| true).await?;
        let is_admin = self.account(&caller.account)?.is_admin();
        let (ask, list) = if is_admin { (Ask::ListUsers, "users") } else { (Ask::ListAgencies, "agencies") };
        self.round.send(&caller, ask, ("GET", format!("/api/admin/{list}"), Value::Null)).await;
        Some(())
    }

    pub(super) async fn wait_long(&mut self) -> Option<()> {
        self.round.world.clock.advance(self.dice.i64(899..=901));
        self.round.world.stack.sweep_requests().await.ok().map(drop)
    }

    /// Someone who has been deleted, while the others go on.
    pub(super) async fn erase(&mut self) -> Option<()> {
        if self.round.memory.borrow().departed.is_empty() {
            let (caller, user) = (self.caller(Account::is_admin).await?, self.target()?);
            self.carry(&caller, &Intent::new("delete_user", json!({"userId": user}))).await;
        }
        let (round, world) = (self.round, &self.round.world);
        let (id, address) = round.memory.borrow_mut().departed.pop()?;
        let (before, (number, sent)) = (world.dump().await, round.begin());
        let erased = Operator(&world.stack.services).erase(&Id::parse(&id).unwrap(), &[], false, &|_| {}).await;
        // What was written meanwhile may be from an earlier read.
        let is_left = |(key, item): &(String, Value)| before.contains_key(key) && item.to_string().contains(&address);
        let (outcome, left) = match erased {
            Ok(_) => ("done", world.dump().await.into_iter().filter(is_left).map(|(key, _)| key).collect()),
            Err(error) => (error.code(), Vec::new()),
        };
        let (caller, ask, outcome) = (Caller::stranger(&id), Ask::Erase { left }, outcome.to_owned());
        round.note(Operation {
            number,
            caller,
            ask,
            sent,
            answered: round.moment(),
            outcome,
            body: Value::Null,
            counted: None,
        });
        Some(())
    }
}
