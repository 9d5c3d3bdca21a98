//! Every guess is counted, and nothing that works once works twice.

use std::collections::BTreeSet;

use super::{Breach, Breaches, about};
use crate::simulation::history::{Effect, History};
use crate::simulation::model::text;
use crate::simulation::operation::{Ask, Operation};

const MAX_GUESSES: usize = 5;
const WINDOW: i64 = 15 * 60;

pub fn check(history: &History) -> Breaches {
    let (mut breaches, mut used) = (Vec::new(), BTreeSet::new());
    for (_, effect, operation) in history.commits() {
        // Where no factor is due, a sign-in does not look at one.
        let is_ignored = matches!(operation.ask, Ask::SignIn(_)) && effect.detail("method").is_empty();
        let Some(offer) = operation.offer().filter(|_| !is_ignored) else { continue };
        let is_again = offer.once.as_ref().is_some_and(|name| !used.insert(name));
        breaches
            .extend(about(operation.number, [(Breach::UsedTwice, is_again), (Breach::UntrueAnswer, !offer.is_right)]));
    }
    for guess in history.operations.values() {
        breaches.extend(about(
            guess.number,
            [(Breach::UncountedGuess, !is_counted(history, guess) || is_one_too_many(history, guess))],
        ));
    }
    breaches
}

/// When a proof is called wrong, the table holds it and all earlier ones that still count: five at most.
fn is_counted(history: &History, guess: &Operation) -> bool {
    let Some((counted, read)) = guess.counted else { return true };
    let still_counts = |earlier: &&Operation| {
        let is_at_password = earlier.offer().is_some_and(|offer| offer.field == "password");
        let forgives = |effect: &Effect| {
            is_at_password && (effect.is("action.change_password") || effect.is("auth.password.reset_complete"))
        };
        earlier.counted.is_some()
            && earlier.caller.account == guess.caller.account
            && earlier.answered.step <= guess.answered.step
            && earlier.sent.time.plus(WINDOW) > read.time
            && !may_be_cleared(history, earlier, read.step, forgives)
    };
    history.operations.values().filter(still_counts).count() <= counted.min(MAX_GUESSES)
}

/// Of the factors that sign-ins get wrong in a quarter of an hour, whatever becomes of the password.
fn is_one_too_many(history: &History, guess: &Operation) -> bool {
    // Once the account is deleted or has another address, it is the password that is called wrong.
    let is_wrong = |other: &Operation| {
        matches!(other.ask, Ask::SignIn(Some(_)))
            && other.outcome == "invalid_credentials"
            && !text(&other.body, "message").contains("password")
    };
    let still_counts = |earlier: &&Operation| {
        is_wrong(earlier)
            && earlier.caller.account == guess.caller.account
            && earlier.answered.step <= guess.answered.step
            && earlier.sent.time.plus(WINDOW) > guess.answered.time
            && !may_be_cleared(history, earlier, guess.answered.step, |effect| effect.is("auth.login.success"))
    };
    is_wrong(guess) && history.operations.values().filter(still_counts).count() > MAX_GUESSES
}

/// Between this guess and that step: by an admin's unlocking, or by an effect on the account that `clears`.
fn may_be_cleared(history: &History, guess: &Operation, step: usize, clears: impl Fn(&Effect) -> bool) -> bool {
    history.effects.iter().filter(|effect| effect.target() == guess.caller.account).any(|effect| {
        let is_between =
            |other: &Operation| other.sent.step < step && (other.answered.step > guess.sent.step || !other.is_done());
        (clears(effect) || effect.detail("newStatus") == "active") && history.cause(effect).is_some_and(is_between)
    })
}
