//! A seeded simulation: short rounds in small worlds, each judged by the invariants. See `docs/testing.md`.

mod history;
mod invariants;
mod model;
mod moves;
mod round;
mod trouble;
mod weakened;

use std::collections::BTreeMap;

use futures_util::{StreamExt, stream};

use round::Round;

const OPERATIONS: usize = 450;
const OPERATIONS_IN_A_ROUND: usize = 150;
/// Retries sleep, so one round would leave the processor idle.
const ROUNDS_AT_ONCE: usize = 4;
/// A short run goes on, by at most this many rounds, until it has met everything in `EXPECTED`.
const SPARE_ROUNDS: u64 = 60;

/// A run without these would prove little.
const EXPECTED: &[&str] = &[
    "action: done",
    "action: outcome_unknown, and done",
    "action: outcome_unknown, and not done",
    "action: reauth_token_expired",
    "action: reauth_token_mismatch",
    "action: reauth_token_used",
    "action: reauth_token_wrong_owner",
    "action: unauthorized",
    "action: unavailable",
    "fault: cancelled by a conflict",
    "fault: cancelled by throttling",
    "fault: dropped after applying",
    "fault: dropped before applying",
    "fault: empty page",
    "fault: lost reply",
    "fault: server error",
    "fault: stale answer",
    "fault: throttled",
    "fault: unprocessed keys",
    "fault: update conflict",
    "verify: invalid_credentials",
    "verify: too_many_attempts",
];

#[tokio::test(flavor = "multi_thread")]
async fn the_invariants_hold_whatever_happens() {
    let (first, wanted) = (variable("SIMULATION_SEED", 1_u64), variable("SIMULATION_OPERATIONS", OPERATIONS));
    let seeds = (0..wanted.div_ceil(OPERATIONS_IN_A_ROUND) as u64).map(|round| first.wrapping_add(round));
    let mut report = Report::default();
    let mut rounds = stream::iter(seeds).map(play).buffer_unordered(ROUNDS_AT_ONCE);
    while let Some(outcomes) = rounds.next().await {
        report.add(outcomes);
    }
    for _ in 0..SPARE_ROUNDS {
        if report.missing().is_empty() {
            break;
        }
        report.add(play(first.wrapping_add(report.rounds)).await);
    }
    println!("{} operations in {} rounds from seed {first}", report.operations(), report.rounds);
    report.outcomes.iter().for_each(|(outcome, times)| println!("{times:>7}  {outcome}"));
    assert!(report.missing().is_empty(), "these never happened: {:?}", report.missing());
}

/// Gives the outcome of each operation, and the name of each fault.
async fn play(seed: u64) -> Vec<String> {
    let round = Round::start().await;
    let faults = trouble::start(&round.world, seed).await;
    let history = round.play(seed, moves::MIX, OPERATIONS_IN_A_ROUND).await;
    let breaches = invariants::check(&history);
    assert!(breaches.is_empty(), "{history}\nThe round with SIMULATION_SEED={seed} broke {breaches:#?}");
    history.outcomes().chain(faults.try_iter().map(|name| format!("fault: {name}"))).collect()
}

#[derive(Default)]
struct Report {
    rounds: u64,
    outcomes: BTreeMap<String, usize>,
}

impl Report {
    fn add(&mut self, outcomes: Vec<String>) {
        self.rounds += 1;
        outcomes.into_iter().for_each(|outcome| *self.outcomes.entry(outcome).or_default() += 1);
    }

    fn operations(&self) -> usize {
        self.outcomes.iter().filter(|(outcome, _)| !outcome.starts_with("fault")).map(|(_, times)| times).sum()
    }

    fn missing(&self) -> Vec<&'static str> {
        EXPECTED.iter().copied().filter(|&outcome| !self.outcomes.contains_key(outcome)).collect()
    }
}

fn variable<T: std::str::FromStr>(name: &str, default: T) -> T {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}"));
    std::env::var(name).map_or(default, parse)
}
