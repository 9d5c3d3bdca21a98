//! A success had its effect and a refusal none, and a refusal's reason held while the request was under way.

use super::tokens::flaws;
use super::{Breach, Breaches};
use crate::simulation::history::History;
use crate::simulation::intent::{Intent, VOTE};
use crate::simulation::model::{Model, text};
use crate::simulation::operation::{Ask, Holding, Operation, Proof, Token};

pub fn check(history: &History) -> Breaches {
    let untrue = history.operations.values().filter(|operation| !is_truthful(history, operation));
    untrue
        .map(|operation| (Breach::UntrueAnswer, format!("operation {}, answered {}", operation.number, operation.body)))
        .collect()
}

fn is_truthful(history: &History, operation: &Operation) -> bool {
    let effects = Vec::from_iter(history.effects_of(operation.number).map(|(_, effect)| effect));
    let has_asked = matches!(effects[..], [only] if only.is("request.created"));
    let records = operation.intent().and_then(|intent| intent.body["userIds"].as_array()).map_or(1, Vec::len);
    let is_whole = effects.len() == records && !has_asked;
    let (caller, states) = (&operation.caller.account, &history.states[history.during(operation)]);
    let shown = || operation.body["items"].as_array().unwrap().iter().map(|item| text(item, "id"));
    match (&operation.ask, operation.outcome.as_str()) {
        // An index may lag, so only those who were there all along, at one address, must be listed.
        (Ask::ListUsers, "done") => history.states[0].accounts.iter().all(|(id, first)| {
            let has_stayed = |state: &Model| state.accounts.get(id).is_some_and(|account| account.email == first.email);
            !history.states.iter().all(has_stayed) || shown().filter(|shown| shown == id).count() == 1
        }),
        (Ask::ListAgencies, "done") => shown().all(|id| {
            let sees_all = |state: &Model| state.accounts.get(caller).is_some_and(|account| account.role != "user");
            states.iter().any(|state| sees_all(state) || state.agencies.get(id) == Some(caller))
        }),
        (Ask::Begin(_) | Ask::Other(_) | Ask::Erase { .. }, "done") => effects.is_empty(),
        // A session may have ended before.
        (Ask::SignOut, "done") => effects.len() <= 1,
        (_, "done") => is_whole,
        (_, "outcome_unknown") => effects.is_empty() || is_whole || has_asked,
        (Ask::Act(..), "approval_required") => {
            let may_wait = operation.caller.has_a_key() || states.iter().any(|state| !state.rules.is_empty());
            may_wait && (effects.is_empty() || has_asked)
        }
        _ if !effects.is_empty() => false,
        (Ask::Verify(offer), "internal_error") => offer.is_right,
        // Another player's request has taken the place of this one's.
        (Ask::Verify(offer), "invalid_request") => ["code", "passkey"].contains(&offer.field),
        (_, "internal_error" | "invalid_request") if !matches!(operation.ask, Ask::Act(..)) => false,
        (Ask::Verify(offer), "invalid_credentials") => !offer.is_right || offer.field != "password",
        (Ask::SignIn(_), "factor_required") => states.iter().any(|state| state.asks_at_sign_in),
        (Ask::Act(intent, proof), _) => deserves_refusal(history, operation, intent, proof),
        _ => true,
    }
}

fn deserves_refusal(history: &History, operation: &Operation, intent: &Intent, proof: &Proof) -> bool {
    let (caller, states) = (&operation.caller, &history.states[history.during(operation)]);
    match (operation.outcome.as_str(), proof) {
        ("unavailable" | "unauthorized" | "token_expired" | "too_many_attempts", _) => true,
        // The model knows too little to doubt these.
        ("conflict" | "approvers_missing" | "approval_rejected" | "request_closed", _) => true,
        // They name an approver, or the caller's address.
        ("invalid_request", _) => ["update_settings", "change_email"].contains(&intent.action),
        ("forbidden" | "not_found" | "account_deactivated", _)
            if caller.has_a_key() || caller.holding == Holding::Ticket =>
        {
            true
        }
        ("forbidden" | "not_found" | "self_action" | "owns_agencies" | "owner_not_active", _) => {
            states.iter().any(|state| state.allows(&caller.account, intent) != Some(true))
        }
        ("email_taken", _) => (states.iter().flat_map(|state| state.accounts.values()))
            .any(|holder| [intent.text("email"), intent.text("newEmail")].contains(&holder.email.as_str())),
        ("factor_required", _) => states.iter().any(|state| state.asks_of_admins),
        ("reauth_required", Proof::Nothing) => {
            let (shown, meant) = (&operation.body["challenge"], intent.parts(&caller.account));
            ["action", "target"].iter().all(|part| shown[part] == meant[part])
        }
        ("reauth_token_invalid", Proof::MadeUp) => true,
        (_, Proof::Token(token)) => {
            history.during(operation).any(|place| is_unfit(history, operation, token, intent, place))
        }
        _ => false,
    }
}

fn is_unfit(history: &History, operation: &Operation, token: &Token, intent: &Intent, place: usize) -> bool {
    let flaws = flaws(history, operation, token, intent, place, operation.answered.time);
    let mut earlier = history.effects[..place].iter();
    match operation.outcome.as_str() {
        "reauth_token_used" => earlier.any(|effect| {
            history.cause(effect).and_then(Operation::token).is_some_and(|spent| spent.secret == token.secret)
        }),
        // Its owner may have been erased.
        "reauth_token_invalid" => !history.states[place].accounts.contains_key(&token.holder.account),
        "reauth_token_wrong_owner" => flaws.contains(&"owner"),
        "reauth_token_expired" => flaws.contains(&"age"),
        "reauth_token_mismatch" if text(&operation.body, "message").contains("since it was shown") => {
            may_have_changed(history, token, intent, place)
        }
        "reauth_token_mismatch" => {
            let may_be_too_new =
                earlier.any(|effect| effect.is("auth.factor.added") && effect.target() == token.holder.account);
            flaws.iter().any(|flaw| !matches!(*flaw, "owner" | "age"))
                || intent.action == VOTE && may_be_too_new
                || may_have_inherited(history, token)
        }
        _ => false,
    }
}

/// Whether something that the intent names or replaces was acted on after the token's proof began.
fn may_have_changed(history: &History, token: &Token, intent: &Intent, place: usize) -> bool {
    // A code or a challenge is asked for at some earlier time.
    let has_one_step = !["code", "passkey"].contains(&token.method);
    let begun = if has_one_step { *history.during(&history.operations[&token.operation]).start() } else { 0 };
    let named = intent.body.to_string();
    history.effects[begun..place].iter().any(|effect| match effect.target() {
        "" => effect.record["action"] == intent.action,
        target => named.contains(target),
    })
}

/// Whether its code or challenge may be one that another player asked for, in the same session and with another intent.
fn may_have_inherited(history: &History, token: &Token) -> bool {
    let verify = &history.operations[&token.operation];
    let begun = |is_alike: bool| {
        history.operations.values().filter(move |other| {
            other.caller.name == token.holder.name
                && matches!(&other.ask, Ask::Begin(parts) if (*parts == token.parts) == is_alike)
        })
    };
    let is_replaced = |other: &Operation| {
        begun(true)
            .any(|own| own.is_done() && other.answered.step < own.sent.step && own.answered.step < verify.sent.step)
    };
    ["code", "passkey"].contains(&token.method)
        && begun(false).any(|other| other.sent.step < verify.answered.step && !is_replaced(other))
}
