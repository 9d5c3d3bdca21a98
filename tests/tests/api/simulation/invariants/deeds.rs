//! Each change was allowed and is recorded, and the records lead to the table.

use super::{Breach, Breaches, about};
use crate::prelude::*;
use crate::simulation::history::{Effect, History};
use crate::simulation::intent::Intent;
use crate::simulation::model::{Model, text};
use crate::simulation::operation::{Ask, Operation};

pub fn check(history: &History) -> Breaches {
    let mut breaches = table_is_sound(history);
    for (place, effect, operation) in history.commits() {
        let (Some(intent), before, caller) = (operation.intent(), &history.states[place], &operation.caller) else {
            continue;
        };
        // A request's target is judged again when it is spent.
        let is_allowed = match caller.has_a_key() {
            true => before.keys.contains_key(&caller.name),
            false => effect.is("request.created") || before.allows(&caller.account, intent) != Some(false),
        };
        let lacked_a_factor = history
            .during(operation)
            .all(|place| history.states[place].lacks_an_admins_factor(&caller.account, intent));
        let are_described =
            history.effects_of(operation.number).all(|(_, effect)| describes(effect, operation, intent, before));
        let found = [
            (Breach::NotAllowed, !is_allowed),
            (Breach::WithoutFactor, lacked_a_factor),
            (Breach::Unmatched, !are_described),
        ];
        breaches.extend(about(operation.number, found));
    }
    for operation in history.operations.values() {
        if let Ask::Erase { left } = &operation.ask {
            breaches.extend(left.iter().map(|key| (Breach::NotErased, key.clone())));
        }
    }
    breaches
}

fn table_is_sound(history: &History) -> Breaches {
    let (mut breaches, mut stored, last) = (Vec::new(), Model::of(&history.table), history.states.last().unwrap());
    // Theirs begins at a random number.
    for (id, user) in stored.accounts.iter_mut().filter(|(_, account)| account.is_an_apps) {
        user.changes = last.accounts.get(id).map_or(0, |modelled| modelled.changes);
    }
    if *last != stored {
        breaches.push((Breach::Unmatched, format!("the records lead to {last:?}, not {stored:?}")));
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
        if history.table[&format!("ACCOUNT#{id}")]["ownedAgencies"] != stored.agencies_of(id) {
            breaches.push((Breach::AgencyWithoutOwner, format!("{id} miscounts its agencies")));
        }
    }
    // An erasure keeps the records, under the bare id.
    for Effect { record, .. } in &history.effects {
        let kept = history.table.get(text(record, "pk")).unwrap_or(&Value::Null);
        if ["event", "actorId", "tokenId"].iter().any(|field| kept[field] != record[field]) {
            breaches.push((Breach::Unmatched, format!("{record} has become {kept}")));
        }
    }
    breaches
}

fn describes(effect: &Effect, operation: &Operation, intent: &Intent, before: &Model) -> bool {
    let (caller, user) = (&operation.caller, before.accounts.get(effect.target()));
    let old_values = [
        ("oldRole", user.map(|user| &user.role)),
        ("oldStatus", user.map(|user| &user.status)),
        ("oldOwnerId", before.agencies.get(effect.target())),
    ];
    let targets = intent.targets(&caller.account);
    let is_on_a_target = targets.is_empty() || targets.iter().any(|id| id == effect.target());
    (caller.has_a_key() || effect.record["actorId"] == caller.account)
        && (intent.action == "create_agency" || effect.record["action"] == intent.action)
        && (is_on_a_target || effect.is("request.created") && intent.body["userIds"].is_array())
        && old_values
            .iter()
            .all(|(name, value)| effect.record["details"].get(name).is_none_or(|old| *old == json!(value)))
}
