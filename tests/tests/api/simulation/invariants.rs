//! What must be true of every round.

use std::collections::BTreeSet;

use countersign::internal::base::{Digest, Timestamp};

use super::history::{Ask, Effect, History, Operation, Proof, Token};
use super::model::{Intent, Model, text};
use super::round::SHORT_LIFE;
use crate::prelude::*;

const TOKEN_LIFE: i64 = 300;
const MAX_GUESSES: usize = 5;
const GUESS_WINDOW: i64 = 15 * 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    SpentTwice,
    /// A change, a spent token or an audit record lacks one of the other two.
    Unmatched,
    /// A token was taken although this about it was wrong.
    UnfitToken(&'static str),
    NotAllowed,
    UntrueAnswer,
    UncountedGuess,
    NoSuperAdmin,
    AgencyWithoutOwner,
}

type Breaches = Vec<(Breach, String)>;

pub fn check(history: &History) -> Breaches {
    let mut breaches = [tokens_match_records(history), table_is_sound(history)].concat();
    for (place, effect) in history.effects.iter().enumerate() {
        let about = format!("operation {}", effect.operation);
        breaches.extend(judge_effect(history, place).into_iter().map(|breach| (breach, about.clone())));
    }
    for operation in history.operations.values() {
        let about = || format!("operation {}, answered {}", operation.number, operation.body);
        breaches.extend((!is_truthful(history, operation)).then(|| (Breach::UntrueAnswer, about())));
        breaches.extend((!is_counted(history, operation)).then(|| (Breach::UncountedGuess, about())));
    }
    breaches
}

fn tokens_match_records(history: &History) -> Breaches {
    let (mut breaches, mut recorded) = (Vec::new(), BTreeSet::new());
    for Effect { operation, record } in &history.effects {
        let Ask::Act(_, Proof::Token(token)) = &history.operations[operation].ask else { continue };
        let digest = Digest::of(&token.secret);
        if text(record, "tokenId") != format!("tok_{}", &Digest::of(digest.as_str()).as_str()[..32]) {
            breaches.push((Breach::Unmatched, format!("the record of operation {operation} names another token")));
        }
        if !recorded.insert(format!("TOKEN#{}", digest.as_str())) {
            breaches.push((Breach::SpentTwice, format!("operation {operation}")));
        }
    }
    let used = history.table.iter().filter(|(_, item)| item["used"]["BOOL"] == true).map(|(key, _)| key.clone());
    breaches.extend(recorded.symmetric_difference(&used.collect()).map(|key| (Breach::Unmatched, key.clone())));
    breaches
}

fn table_is_sound(history: &History) -> Breaches {
    let (mut breaches, stored) = (Vec::new(), Model::of(&history.table));
    if history.states.last() != Some(&stored) {
        breaches.push((Breach::Unmatched, format!("the records lead to {:?}, not {stored:?}", history.states.last())));
    }
    for (place, state) in history.states.iter().chain([&stored]).enumerate() {
        if !state.accounts.values().any(|account| account.is_active() && account.is_super_admin()) {
            breaches.push((Breach::NoSuperAdmin, format!("after {place} effects")));
        }
        if !state.agencies.values().all(|owner| state.accounts.contains_key(owner)) {
            breaches.push((Breach::AgencyWithoutOwner, format!("after {place} effects")));
        }
    }
    for id in stored.accounts.keys() {
        if history.table[&format!("ACCOUNT#{id}")]["ownedAgencies"]["N"] != json!(stored.agencies_of(id).to_string()) {
            breaches.push((Breach::AgencyWithoutOwner, format!("{id} miscounts its agencies")));
        }
    }
    breaches
}

/// Judges a change by the state on which it was committed.
fn judge_effect(history: &History, place: usize) -> Vec<Breach> {
    let (Effect { operation, record }, before) = (&history.effects[place], &history.states[place]);
    let operation = &history.operations[operation];
    let Ask::Act(intent, proof) = &operation.ask else { return Vec::new() };
    let mut breaches = Vec::new();
    breaches.extend((!before.allows(&operation.caller.account, intent)).then_some(Breach::NotAllowed));
    breaches.extend((!describes(record, operation, intent, before)).then_some(Breach::Unmatched));
    match proof {
        Proof::Token(token) => {
            let flaws = flaws(history, operation, token, intent, place, time_of(record));
            breaches.extend(flaws.into_iter().map(Breach::UnfitToken));
        }
        Proof::Nothing if intent.action == "create_agency" => {}
        Proof::Nothing | Proof::MadeUp => breaches.push(Breach::Unmatched),
    }
    breaches
}

fn describes(record: &Value, operation: &Operation, intent: &Intent, before: &Model) -> bool {
    let (details, user): (Value, _) =
        (serde_json::from_str(text(record, "details")).unwrap(), before.accounts.get(&intent.target));
    let old_values = [
        ("oldRole", user.map(|user| &user.role)),
        ("oldStatus", user.map(|user| &user.status)),
        ("oldOwnerId", before.agencies.get(&intent.target)),
    ];
    let names = [text(record, "action"), text(record, "targetId")];
    text(record, "actorId") == operation.caller.account
        && (intent.action == "create_agency" || names == [intent.action, &intent.target])
        && old_values.iter().all(|(name, value)| details.get(name).is_none_or(|old| *old == json!(value)))
}

/// Everything but an earlier use that speaks against spending a token at this place and time.
fn flaws(
    history: &History,
    operation: &Operation,
    token: &Token,
    intent: &Intent,
    place: usize,
    time: Timestamp,
) -> Vec<&'static str> {
    let Some(issued) = history.place(token.operation) else { return vec!["never issued"] };
    let life = if intent.action == SHORT_LIFE.0 { SHORT_LIFE.1 } else { TOKEN_LIFE };
    let life = life.min(history.operations[&token.operation].body["expiresInSeconds"].as_i64().unwrap());
    let differs = |part| token.parts.get(part).is_some_and(|bound| *bound != intent.parts()[part]);
    let holder = |place: usize| history.states[place].accounts.get(&token.holder.account);
    let flaws = [
        ("owner", token.holder.account != operation.caller.account),
        ("session", token.holder != operation.caller),
        ("voided", (issued..=place).any(|later| holder(later) != holder(issued))),
        ("age", time >= time_of(&history.effects[issued].record).plus(life)),
        ("action", differs("action")),
        ("target", differs("target")),
        ("params", differs("params")),
        ("method", !token.is_real_proof && history.states[place].needs_real_proof(intent)),
    ];
    flaws.into_iter().filter_map(|(flaw, applies)| applies.then_some(flaw)).collect()
}

/// A success had one effect and a refusal none, and a refusal's reason held while the request was under way.
fn is_truthful(history: &History, operation: &Operation) -> bool {
    let effects = history.effects.iter().filter(|effect| effect.operation == operation.number).count();
    let (outcome, caller) = (operation.outcome.as_str(), &operation.caller.account);
    let states = &history.states[history.during(operation)];
    let shown = || operation.body["items"].as_array().unwrap().iter().map(|item| item["id"].as_str().unwrap());
    match (&operation.ask, outcome) {
        (Ask::SignIn, _) => true,
        // An index may lag, so only those who were there all along must be listed.
        (Ask::ListUsers, "done") => {
            Model::of(&history.table).accounts.keys().all(|id| shown().filter(|shown| shown == id).count() == 1)
        }
        (Ask::ListAgencies, "done") => shown().all(|id| {
            let sees_all = |state: &Model| state.accounts.get(caller).is_some_and(|account| account.role != "user");
            states.iter().any(|state| sees_all(state) || state.agencies.get(id) == Some(caller))
        }),
        (Ask::Verify { is_right }, "done") => *is_right && effects == 1,
        (Ask::Act(..), "done") => effects == 1,
        (_, "outcome_unknown") => effects <= 1,
        _ if effects > 0 => false,
        (_, "unavailable" | "unauthorized" | "token_expired") => true,
        (Ask::ListUsers, "forbidden") | (Ask::Verify { .. }, "too_many_attempts") => true,
        (Ask::Verify { is_right }, "invalid_credentials") => !is_right,
        (Ask::Verify { is_right }, "internal_error") => *is_right,
        (Ask::Act(intent, _), "forbidden" | "not_found" | "self_action" | "owns_agencies" | "owner_not_active") => {
            states.iter().any(|state| !state.allows(caller, intent))
        }
        (Ask::Act(_, Proof::Nothing), "reauth_required") | (Ask::Act(_, Proof::MadeUp), "reauth_token_invalid") => true,
        (Ask::Act(intent, Proof::Token(token)), _) => {
            history.during(operation).any(|place| deserves_refusal(history, operation, token, intent, place))
        }
        _ => false,
    }
}

fn deserves_refusal(history: &History, operation: &Operation, token: &Token, intent: &Intent, place: usize) -> bool {
    let flaws = flaws(history, operation, token, intent, place, operation.answered.time);
    let spends_it = |effect: &Effect| match &history.operations[&effect.operation].ask {
        Ask::Act(_, Proof::Token(spent)) => spent.secret == token.secret,
        _ => false,
    };
    match operation.outcome.as_str() {
        "reauth_token_used" => history.effects[..place].iter().any(spends_it),
        "reauth_token_wrong_owner" => flaws.contains(&"owner"),
        "reauth_token_expired" => flaws.contains(&"age"),
        "reauth_token_mismatch" => flaws.iter().any(|flaw| !matches!(*flaw, "owner" | "age")),
        _ => false,
    }
}

/// When a guess is called wrong, the table holds it and all earlier ones that still count: five at most.
fn is_counted(history: &History, guess: &Operation) -> bool {
    let Some((counted, read)) = guess.counted else { return true };
    let account = &guess.caller.account;
    let may_have_lifted = |other: &Operation, earlier: &Operation| {
        matches!(&other.ask, Ask::Act(intent, _) if intent.target == *account && intent.params["status"] == "active")
            && other.sent.step < read.step
            && (other.answered.step > earlier.sent.step || !other.is_done())
    };
    let still_counts = |earlier: &&Operation| {
        earlier.counted.is_some()
            && earlier.caller.account == *account
            && earlier.answered.step <= guess.answered.step
            && earlier.sent.time.plus(GUESS_WINDOW) > read.time
            && !history.effects.iter().any(|effect| may_have_lifted(&history.operations[&effect.operation], earlier))
    };
    history.operations.values().filter(still_counts).count() <= counted.min(MAX_GUESSES)
}

fn time_of(record: &Value) -> Timestamp {
    Timestamp::from_millis(record["time"]["N"].as_str().unwrap().parse().unwrap())
}
