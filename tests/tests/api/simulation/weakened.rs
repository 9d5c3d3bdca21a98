//! Shows that these tests can fail: the proxy weakens a condition, and the breach must be noticed.

use std::collections::BTreeSet;

use countersign_tests::Api;

use super::invariants::{self, Breach};
use super::moves::Move;
use super::round::Round;
use crate::prelude::*;

/// The clauses of the token's condition that the simulation guards, each with the move that exposes it.
const SIMULATED: &[(&str, Move, Breach)] = &[
    ("used", Move::ParallelReplay, Breach::SpentTwice),
    ("sessionId", Move::OtherSession, Breach::UnfitToken("session")),
    ("createdAt", Move::Dawdle, Breach::UnfitToken("age")),
    ("action", Move::Other("action"), Breach::UnfitToken("action")),
    ("target", Move::Other("target"), Breach::UnfitToken("target")),
    ("paramsDigest", Move::Other("params"), Breach::UnfitToken("params")),
    ("method", Move::Promote, Breach::UnfitToken("method")),
];

/// Those that another clause covers in the simulation, each with the refusal that it alone gives in `stage`.
const SHADOWED: &[(&str, &str)] = &[
    ("ownerId", "reauth_token_wrong_owner"),
    ("securityEpoch", "reauth_token_mismatch"),
    ("expiresAt", "reauth_token_expired"),
];

#[tokio::test]
async fn every_clause_of_the_tokens_condition_has_a_case() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    world.proxy.take_calls();
    delete(&api, &user).await.is(200);
    let mut clauses = world.proxy.take_calls().pop().unwrap().clauses("TOKEN");
    clauses.sort();
    let cases: BTreeSet<_> = SIMULATED.iter().map(|case| case.0).chain(SHADOWED.iter().map(|case| case.0)).collect();
    assert_eq!(clauses, Vec::from_iter(cases));
}

#[tokio::test]
async fn the_simulation_misses_no_weakened_clause_of_the_token() {
    for (clause, exposed_by, breach) in SIMULATED {
        is_noticed(Fault::Weakened("TOKEN", std::slice::from_ref(clause)), *exposed_by, *breach).await;
    }
}

#[tokio::test]
async fn the_simulation_misses_no_weakened_guard_of_guesses_super_admins_or_owners() {
    is_noticed(Fault::Weakened("GUESSES", &["attempts"]), Move::WrongGuesses, Breach::UncountedGuess).await;
    is_noticed(Fault::Weakened("ACCOUNT", &["securityEpoch", "sessionEpoch"]), Move::Duel, Breach::NoSuperAdmin).await;
    is_noticed(Fault::Weakened("ACCOUNT", &["ownedAgencies"]), Move::PartingGift, Breach::AgencyWithoutOwner).await;
}

/// The rounds have one kind of move, so that few are needed.
async fn is_noticed(weakened: Fault, exposed_by: Move, breach: Breach) {
    for seed in 0..30 {
        let (round, fault) = (Round::start().await, weakened.clone());
        round.world.proxy.inject(move |_| Some(fault.clone()));
        let history = round.play(seed, &[(exposed_by, 1)], 16).await;
        if invariants::check(&history).iter().any(|(found, _)| *found == breach) {
            return;
        }
    }
    panic!("{exposed_by:?} never led to {breach:?}");
}

#[tokio::test]
async fn a_shadowed_clause_alone_refuses_its_own_case() {
    for (clause, code) in SHADOWED {
        let world = World::start().await;
        let (api, user) = (stage(&world, clause).await, world.passwordless("user").await);
        delete(&api, &user).await.refused(403, code);
        world.proxy.inject(|_| Some(Fault::Weakened("TOKEN", std::slice::from_ref(clause))));
        delete(&api, &user).await.is(200);
    }
}

/// An admin, with a token that only this clause refuses.
async fn stage(world: &World, clause: &str) -> Api {
    let admin = world.person("admin").await;
    match clause {
        // No request can give two accounts one session id, so the table is made to say it.
        "ownerId" => {
            let api = admin.sudo().await;
            let mut token = world.items("TOKEN").await.remove(0);
            token["ownerId"] = json!({"S": world.passwordless("admin").await.id});
            world.database.call("PutItem", json!({"TableName": world.table(), "Item": token})).await.unwrap();
            api
        }
        // Unlike a change of role or status, this leaves the session standing.
        "securityEpoch" => {
            let api = admin.sudo().await;
            let change = json!({"currentPassword": PASSWORD, "newPassword": "copper meadow violin"});
            admin.sudo().await.post("/api/auth-client/change-password", change).await.is(200);
            api
        }
        // A life that is lengthened does not reach tokens that are already out.
        "expiresAt" => {
            world.set(json!({"reauthTtlSeconds": 30})).await;
            let api = admin.sudo().await;
            world.set(json!({"reauthTtlSeconds": 300})).await;
            world.clock.advance(30);
            api
        }
        other => panic!("{other} has no case"),
    }
}
