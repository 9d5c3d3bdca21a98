//! Each token is spent once at most, and only where it fits.

use std::collections::BTreeSet;

use countersign::internal::base::{Digest, Timestamp};

use super::{Breach, Breaches, about};
use crate::simulation::cast::SHORT_LIFE;
use crate::simulation::history::History;
use crate::simulation::intent::{Intent, VOTE};
use crate::simulation::model::text;
use crate::simulation::operation::{Operation, Token};

pub const TOKEN_LIFE: i64 = 300;

pub fn check(history: &History) -> Breaches {
    let (mut breaches, mut recorded, mut used) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for (place, effect, operation) in history.commits() {
        let Some(intent) = operation.intent() else { continue };
        let Some(token) = operation.token() else {
            let takes_none = intent.action == "create_agency" || operation.caller.has_a_key();
            breaches.extend(about(operation.number, [(Breach::Unmatched, !takes_none)]));
            continue;
        };
        let (digest, flaws) =
            (Digest::of(&token.secret), flaws(history, operation, token, intent, place, effect.time()));
        let (key, id) = (key_of(&token.secret), format!("tok_{}", &Digest::of(digest.as_str()).as_str()[..32]));
        // An erasure takes a deleted person's tokens.
        if !history.table.contains_key(&key)
            && !history.table.contains_key(&format!("ACCOUNT#{}", token.holder.account))
        {
            used.insert(key.clone());
        }
        let found =
            [(Breach::Unmatched, text(&effect.record, "tokenId") != id), (Breach::SpentTwice, !recorded.insert(key))];
        breaches.extend(about(
            operation.number,
            found.into_iter().chain(flaws.into_iter().map(|flaw| (Breach::UnfitToken(flaw), true))),
        ));
    }
    let issued = history.operations.values().map(|operation| key_of(text(&operation.body, "reauthToken")));
    used.extend(issued.filter(|key| history.table.get(key).is_some_and(|item| item["used"] == true)));
    breaches.extend(recorded.symmetric_difference(&used).map(|key| (Breach::Unmatched, key.clone())));
    breaches
}

fn key_of(token: &str) -> String {
    format!("TOKEN#{}", Digest::of(token).as_str())
}

/// Everything but an earlier use that speaks against spending a token at this place and time.
pub fn flaws(
    history: &History,
    operation: &Operation,
    token: &Token,
    intent: &Intent,
    place: usize,
    time: Timestamp,
) -> Vec<&'static str> {
    let Some(issued) = history.place(token.operation) else { return vec!["never issued"] };
    let (caller, state) = (&operation.caller, &history.states[place]);
    let life = if intent.action == SHORT_LIFE.0 { SHORT_LIFE.1 } else { TOKEN_LIFE };
    let life = life.min(history.operations[&token.operation].body["expiresInSeconds"].as_i64().unwrap());
    let wanted = intent.parts(&caller.account);
    let differs = |part| token.parts.get(part).is_some_and(|bound| *bound != wanted[part]);
    let is_a_vote = intent.action == VOTE && state.accounts.get(&caller.account).is_some_and(|voter| !voter.is_an_apps);
    let is_open = ["action", "target"].iter().any(|part| token.parts.get(part).is_none());
    let flaws = [
        ("owner", token.holder.account != caller.account),
        ("session", token.holder.name != caller.name),
        ("voided", !history.is_unchanged(&token.holder.account, issued..=place)),
        ("age", time >= history.effects[issued].time().plus(life)),
        ("action", differs("action")),
        ("target", differs("target")),
        ("params", differs("params")),
        ("method", token.method == "confirmEmail" && state.needs_real_proof(intent)),
        ("no factor", is_a_vote && !["passkey", "totp"].contains(&token.method)),
        ("unbound", intent.action == VOTE && is_open),
    ];
    flaws.into_iter().filter_map(|(flaw, applies)| applies.then_some(flaw)).collect()
}
