//! Nothing is done in a session that has ended, and none is without the factor that was due.

use super::{Breach, Breaches, about};
use crate::simulation::history::{Effect, History};
use crate::simulation::model::Model;
use crate::simulation::operation::{Ask, Caller, Holding, Operation};

pub fn check(history: &History) -> Breaches {
    let mut breaches = Vec::new();
    for operation in history.operations.values() {
        let (caller, during, place) = (&operation.caller, history.during(operation), history.place(operation.number));
        // Signing out takes a session that has ended.
        if !operation.is_done() && place.is_none() || matches!(operation.ask, Ask::SignOut) {
            continue;
        }
        let is_due = |place: usize| is_due(&history.states[place], &caller.account);
        let found = match (&operation.ask, place) {
            (Ask::SignIn(_), Some(place)) => {
                vec![(
                    Breach::WithoutFactor,
                    !is_proved(&history.effects[place], operation) && during.clone().all(is_due),
                )]
            }
            // An ending holds in every transaction, and a setting from the next request.
            _ => vec![
                (Breach::EndedSession, has_ended(history, caller, place.unwrap_or(*during.start()))),
                (Breach::WithoutFactor, owes_a_factor(history, caller, *during.start())),
            ],
        };
        breaches.extend(about(operation.number, found));
    }
    breaches
}

fn is_due(state: &Model, account: &str) -> bool {
    state.asks_at_sign_in && state.accounts.get(account).is_some_and(|account| !account.factors.is_empty())
}

fn is_proved(opening: &Effect, signing_in: &Operation) -> bool {
    signing_in.offer().is_some_and(|offer| offer.is_right) && !opening.detail("method").is_empty()
}

fn opening(history: &History, caller: &Caller) -> Option<usize> {
    history
        .effects
        .iter()
        .position(|effect| effect.is("auth.login.success") && effect.detail("sessionId") == caller.name)
}

fn has_ended(history: &History, caller: &Caller, place: usize) -> bool {
    let ends = |(at, effect): (usize, &Effect)| {
        let Some(cause) = history.cause(effect) else { return false };
        let has_begun = match caller.holding {
            Holding::Session => opening(history, caller).is_some_and(|opened| opened < at),
            Holding::ProviderSession(since) => since < cause.sent.step,
            _ => return false,
        };
        let status = |place: usize| history.states[place].accounts.get(&caller.account).map(|account| &account.status);
        let is_its_own = cause.caller.name == caller.name;
        let ends_it = match effect.record["event"].as_str().unwrap() {
            "auth.logout" => is_its_own || effect.record["details"]["all"] == true,
            "auth.session.revoked" => effect.detail("sessionId") == caller.name,
            "auth.role.changed" | "action.reset_factors" | "auth.password.reset_complete" => true,
            "action.change_password" => !is_its_own,
            _ => status(at) != status(at + 1),
        };
        has_begun && effect.target() == caller.account && ends_it
    };
    history.effects[..place].iter().enumerate().any(ends)
}

/// Once it has owed one, it does for good.
fn owes_a_factor(history: &History, caller: &Caller, place: usize) -> bool {
    let Some(opened) = opening(history, caller) else { return false };
    let (opening, states) = (&history.effects[opened], &history.states);
    let mut is_spared = match history.cause(opening).map(|cause| (cause, &cause.ask)) {
        Some((cause, Ask::SignIn(_))) if !is_proved(opening, cause) => false,
        Some((_, Ask::Enter(None))) => true,
        _ => return false,
    };
    let has_none =
        |state: &Model| state.accounts.get(&caller.account).is_some_and(|account| account.factors.is_empty());
    (opened..place).any(|at| {
        let is_switched_on = !states[at].asks_at_sign_in && states[at + 1].asks_at_sign_in;
        let is_its_own = history.cause(&history.effects[at]).is_some_and(|cause| cause.caller.name == caller.name);
        // It stays spared until the setting is next switched on.
        is_spared &= !is_switched_on;
        is_spared |= is_its_own && (is_switched_on || has_none(&states[at]) && !has_none(&states[at + 1]));
        !is_spared && is_due(&states[at + 1], &caller.account)
    })
}
