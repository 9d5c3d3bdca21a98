//! How often each action, method, answer and fault occurred, and which have not yet.

use std::collections::BTreeMap;

use super::history::History;
use super::intent::{CASES, Intent, VOTE};
use super::operation::{Ask, Holding, Operation};
use super::player::{Move, Upset};

/// Beside every route of the registry. A run without these would prove little. Each has a move that brings it about.
const EXPECTED: &[(Move, &[&str])] = &[
    (Move::Act, &["answer: outcome_unknown, and done", "answer: outcome_unknown, and not done", "answer: unavailable"]),
    (Move::Act, &["done with: a provider's session", "proof: password", "proof: confirmEmail", "proof: code"]),
    (Move::ProveTwice(None), &["proof: passkey", "proof: totp"]),
    (Move::ProveTwice(Some("recoveryCode")), &["proof: recoveryCode"]),
    (Move::ActOnMany, &["done with: a list of targets"]),
    (Move::Dawdle, &["answer: reauth_token_expired"]),
    (Move::Other("action"), &["answer: reauth_token_mismatch"]),
    (Move::ParallelReplay, &["answer: reauth_token_used"]),
    (Move::StolenToken, &["answer: reauth_token_wrong_owner"]),
    (Move::WrongGuesses, &["answer: invalid_credentials", "answer: too_many_attempts"]),
    (Move::SignIn, &["sign-in: passkey", "sign-in: totp", "sign-in: password", "answer: factor_required"]),
    (Move::Refresh, &["other: refresh"]),
    (Move::SignOut, &["answer: unauthorized"]),
    (Move::HandOff, &["sign-in: hand-off"]),
    (Move::Spend(Upset::Nothing), &["done with: votes", "done with: a ticket"]),
    (Move::Spend(Upset::Nothing), &["done with: an application's key", "done with: a robot's key"]),
    (Move::Erase, &["other: erasure"]),
    (Move::Act, &["fault: cancelled by a conflict", "fault: cancelled by throttling", "fault: update conflict"]),
    (Move::Act, &["fault: dropped after applying", "fault: dropped before applying", "fault: lost reply"]),
    (Move::Act, &["fault: server error", "fault: throttled", "fault: unprocessed keys"]),
    (Move::List, &["fault: empty page", "fault: stale answer"]),
];

#[derive(Default)]
pub struct Report {
    pub rounds: u64,
    pub operations: usize,
    /// The seeds of the rounds that failed.
    pub broken: Vec<u64>,
    counts: BTreeMap<String, usize>,
}

impl Report {
    pub fn of(history: &History, faults: impl Iterator<Item = &'static str>) -> Self {
        let mut report = Self { rounds: 1, operations: history.operations.len(), ..Self::default() };
        let lines = history.operations.values().flat_map(|operation| lines(history, operation));
        lines
            .chain(faults.map(|name| format!("fault: {name}")))
            .for_each(|line| *report.counts.entry(line).or_default() += 1);
        report
    }

    pub fn of_a_failure(seed: u64) -> Self {
        Self { rounds: 1, broken: vec![seed], ..Self::default() }
    }

    pub fn add(&mut self, other: Self) {
        self.rounds += other.rounds;
        self.operations += other.operations;
        self.broken.extend(other.broken);
        other.counts.into_iter().for_each(|(line, times)| *self.counts.entry(line).or_default() += times);
    }

    pub fn missing(&self) -> Vec<(String, Move)> {
        let done = |case| format!("done: {}", Intent::of(case, serde_json::Value::Null).name());
        let routes = CASES.iter().enumerate().map(|(place, case)| (done(case), Move::Take(place)));
        let others = EXPECTED.iter().flat_map(|(kind, lines)| lines.iter().map(|line| (line.to_string(), *kind)));
        routes.chain(others).filter(|(line, _)| !self.counts.contains_key(line)).collect()
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(formatter, "{} operations in {} rounds", self.operations, self.rounds)?;
        self.counts.iter().try_for_each(|(line, times)| writeln!(formatter, "{times:>7}  {line}"))
    }
}

/// Its answer, and what it did.
fn lines(history: &History, operation: &Operation) -> Vec<String> {
    let effect = history.place(operation.number).map(|place| &history.effects[place]);
    let mut lines = vec![match (operation.outcome.as_str(), effect) {
        ("outcome_unknown", Some(_)) => "answer: outcome_unknown, and done".to_owned(),
        ("outcome_unknown", None) => "answer: outcome_unknown, and not done".to_owned(),
        (outcome, _) => format!("answer: {outcome}"),
    }];
    match (&operation.ask, effect) {
        (Ask::Act(intent, _), Some(effect)) if effect.is("request.created") => {
            lines.push(format!("asked: {}", intent.action))
        }
        (Ask::Act(intent, _), Some(effect)) => {
            let holding = operation.caller.holding;
            let approvals = effect.record["details"]["approvedBy"].as_array().map_or(0, Vec::len);
            let means = [
                // The first approval of an application's request is its own user's, which is no vote.
                ("votes", intent.action != VOTE && approvals > usize::from(holding == Holding::AppKey)),
                ("a list of targets", intent.body["userIds"].is_array()),
                ("a provider's session", matches!(holding, Holding::ProviderSession(_))),
                ("a ticket", holding == Holding::Ticket),
                ("an application's key", holding == Holding::AppKey),
                ("a robot's key", holding == Holding::RobotKey),
            ];
            lines.push(format!("done: {}", intent.name()));
            lines.extend(means.iter().filter(|(_, applies)| *applies).map(|(means, _)| format!("done with: {means}")));
        }
        (Ask::Verify(offer), Some(_)) => lines.push(format!("proof: {}", offer.field)),
        (Ask::SignIn(_), Some(effect)) => {
            lines.push(format!("sign-in: {}", effect.record["details"]["method"].as_str().unwrap_or("password")));
        }
        (Ask::Enter(link), Some(_)) => {
            lines.push(format!("sign-in: {}", link.as_ref().map_or("local", |_| "hand-off")))
        }
        (_, Some(effect)) => lines.push(format!("other: {}", effect.record["event"].as_str().unwrap())),
        (Ask::Other(name), _) if operation.is_done() => lines.push(format!("other: {name}")),
        (Ask::Erase { .. }, _) if operation.is_done() => lines.push("other: erasure".to_owned()),
        _ => {}
    }
    lines
}
