//! Shows that each invariant can fail: the proxy weakens a condition or a read, and the breach must be noticed.

use fastrand::Rng;

use super::cast::Setting;
use super::invariants::{self, Breach};
use super::player::{self, Move, Upset};
use super::round::Round;
use crate::prelude::*;

const PLAIN: Setting = Setting { has_rules: false, asks_at_sign_in: false };
const RULED: Setting = Setting { has_rules: true, ..PLAIN };
const DEMANDING: Setting = Setting { asks_at_sign_in: true, ..PLAIN };

/// The rounds have only the moves that expose these breaches, so that few are needed.
async fn are_noticed(setting: Setting, weakened: Fault, cases: &[(Move, Breach)]) {
    let mut missed = cases.to_vec();
    for seed in 0..40 {
        let (mut dice, fault) = (Rng::with_seed(seed), weakened.clone());
        let round = Round::start(setting, &mut dice).await;
        round.world.proxy.inject(move |_| Some(fault.clone()));
        let moves = Vec::from_iter(missed.iter().map(|(kind, _)| *kind));
        let found = invariants::check(&player::play(&round, &mut dice, &moves, 40 * missed.len()).await);
        missed.retain(|(_, breach)| found.iter().all(|(found, _)| found != breach));
        if missed.is_empty() {
            return;
        }
    }
    panic!("these never came about: {missed:?}");
}

#[tokio::test]
async fn an_unfit_token_is_noticed() {
    let cases = [
        (Move::ParallelReplay, Breach::SpentTwice),
        (Move::OtherSession, Breach::UnfitToken("session")),
        (Move::Dawdle, Breach::UnfitToken("age")),
        (Move::Other("action"), Breach::UnfitToken("action")),
        (Move::Other("target"), Breach::UnfitToken("target")),
        (Move::Other("params"), Breach::UnfitToken("params")),
        (Move::Promote, Breach::UnfitToken("method")),
    ];
    let clauses = &["used", "sessionId", "createdAt", "action", "target", "paramsDigest", "method"];
    are_noticed(PLAIN, Fault::Weakened("TOKEN", clauses), &cases).await;
}

#[tokio::test]
async fn a_lost_super_admin_or_owner_is_noticed() {
    let cases = [(Move::Duel, Breach::NoSuperAdmin), (Move::PartingGift, Breach::AgencyWithoutOwner)];
    are_noticed(PLAIN, Fault::Weakened("ACCOUNT", &["securityEpoch", "sessionEpoch", "ownedAgencies"]), &cases).await;
}

#[tokio::test]
async fn a_guess_too_many_is_noticed() {
    are_noticed(PLAIN, Fault::Weakened("GUESSES", &["attempts"]), &[(Move::WrongGuesses, Breach::UncountedGuess)])
        .await;
    are_noticed(DEMANDING, Fault::Weakened("SIGNINS", &["attempts"]), &[(Move::GuessAtSignIn, Breach::UncountedGuess)])
        .await;
}

#[tokio::test]
async fn a_ruled_effect_without_its_votes_is_noticed() {
    are_noticed(
        RULED,
        Fault::Withheld("SETTINGS", "approvalRules"),
        &[(Move::Act, Breach::WithoutVotes("no request"))],
    )
    .await;
    let cases = [(Move::Spend(Upset::KeyRevoked), Breach::WithoutVotes("key revoked"))];
    are_noticed(PLAIN, Fault::Weakened("KEY", &["pk"]), &cases).await;
}

#[tokio::test]
async fn a_request_that_is_spent_twice_or_after_its_end_is_noticed() {
    let cases = [
        (Move::Spend(Upset::SpentElsewhere), Breach::RequestSpentTwice),
        (Move::Spend(Upset::Cancelled), Breach::WithoutVotes("ended")),
    ];
    are_noticed(RULED, Fault::Weakened("REQUEST", &["status"]), &cases).await;
}

#[tokio::test]
async fn a_void_vote_or_a_target_that_is_not_as_shown_is_noticed() {
    let cases = [
        (Move::Spend(Upset::VoterChanged), Breach::WithoutVotes("too few")),
        (Move::Spend(Upset::TargetChanged), Breach::NotAsShown),
    ];
    are_noticed(RULED, Fault::Weakened("ACCOUNT", &["securityEpoch"]), &cases).await;
}

#[tokio::test]
async fn a_code_that_is_used_twice_is_noticed() {
    for (kind, clause, field) in [
        ("CODE", &["id"], "code"),
        ("CREDENTIALS", &["version"], "totp"),
        ("CREDENTIALS", &["version"], "recoveryCode"),
    ] {
        are_noticed(PLAIN, Fault::Weakened(kind, clause), &[(Move::ProveTwice(Some(field)), Breach::UsedTwice)]).await;
    }
}

#[tokio::test]
async fn a_session_that_has_ended_or_lacks_its_factor_is_noticed() {
    are_noticed(
        PLAIN,
        Fault::Weakened("SESSION", &["epoch", "ended"]),
        &[(Move::ActWhileLeaving, Breach::EndedSession)],
    )
    .await;
    let switched_off = json!({"requireFactorAtSignIn": {"BOOL": false}, "factorPeriod": {"M": {"number": {"N": "1"}}}});
    are_noticed(DEMANDING, Fault::Misread("SETTINGS", switched_off), &[(Move::SignIn, Breach::WithoutFactor)]).await;
    let cases = [(Move::Flip("requireFactorAtSignIn"), Breach::WithoutFactor)];
    let never_switched_on = json!({"factorPeriod": {"M": {"number": {"N": "0"}}}});
    are_noticed(PLAIN, Fault::Misread("SETTINGS", never_switched_on), &cases).await;
}

#[tokio::test]
async fn an_erasure_that_leaves_an_address_is_noticed() {
    are_noticed(PLAIN, Fault::Withheld("AUDIT", "summary"), &[(Move::Erase, Breach::NotErased)]).await;
}
