//! A seeded simulation: short rounds in small worlds, each judged by the invariants. See `docs/testing.md`.

mod cast;
mod history;
mod intent;
mod invariants;
mod model;
mod operation;
mod player;
mod report;
mod round;
mod trouble;
mod weakened;

use std::panic::AssertUnwindSafe;

use fastrand::Rng;
use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt, stream};

use cast::Setting;
use player::Move;
use report::Report;
use round::Round;

const OPERATIONS: usize = 500;
const OPERATIONS_IN_A_ROUND: usize = 250;
/// Retries sleep, so one round would leave the processor idle.
const ROUNDS_AT_ONCE: usize = 12;
/// A short run goes on, by at most this many turns of short rounds, with the moves for what it has not met.
const SPARE_TURNS: u64 = 60;

#[tokio::test(flavor = "multi_thread")]
async fn the_invariants_hold_whatever_happens() {
    let (first, wanted) = (variable("SIMULATION_SEED", 1_u64), variable("SIMULATION_OPERATIONS", OPERATIONS));
    let (mut report, mix) = (Report::default(), player::mix());
    let seeds = (0..wanted.div_ceil(OPERATIONS_IN_A_ROUND) as u64).map(|round| first.wrapping_add(round));
    let mut rounds =
        stream::iter(seeds).map(|seed| play(seed, &mix, OPERATIONS_IN_A_ROUND)).buffer_unordered(ROUNDS_AT_ONCE);
    while let Some(round) = rounds.next().await {
        report.add(round);
    }
    for _ in 0..SPARE_TURNS {
        let moves = Vec::from_iter(report.missing().into_iter().map(|(_, kind)| kind));
        let seeds = (0..moves.len().min(3) as u64).map(|round| first.wrapping_add(report.rounds + round));
        let operations = OPERATIONS_IN_A_ROUND.min(20 + 5 * moves.len());
        join_all(seeds.map(|seed| play(seed, &moves, operations)))
            .await
            .into_iter()
            .for_each(|round| report.add(round));
    }
    println!("From seed {first}: {report}");
    assert!(report.broken.is_empty(), "the rounds with these seeds failed: {:?}", report.broken);
    assert!(report.missing().is_empty(), "these never happened: {:?}", report.missing());
}

/// A long run goes on past a round that fails, to show what else there is.
async fn play(seed: u64, moves: &[Move], operations: usize) -> Report {
    let round = async {
        let mut dice = Rng::with_seed(seed);
        let round = Round::start(Setting { has_rules: seed % 2 == 1, asks_at_sign_in: seed % 3 == 1 }, &mut dice).await;
        let faults = trouble::start(&round.world, seed).await;
        let history = player::play(&round, &mut dice, moves, operations).await;
        let breaches = invariants::check(&history);
        assert!(breaches.is_empty(), "{history}\nThe round broke {breaches:#?}");
        Report::of(&history, faults.try_iter())
    };
    AssertUnwindSafe(round).catch_unwind().await.unwrap_or_else(|_| {
        println!("The round with SIMULATION_SEED={seed} failed");
        Report::of_a_failure(seed)
    })
}

fn variable<T: std::str::FromStr>(name: &str, default: T) -> T {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}"));
    std::env::var(name).map_or(default, parse)
}
