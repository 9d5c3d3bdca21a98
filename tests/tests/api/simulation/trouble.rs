//! Draws the faults of a round. Dropped connections stand in for time-outs, which would take 3 seconds each.

use std::sync::mpsc::{Receiver, channel};

use countersign_tests::proxy::Call;
use fastrand::Rng;

use crate::prelude::*;

/// Calls in a hundred that meet a fault.
const RATE: u32 = 10;
/// How often the store tries a call. A fault that lasts this long decides the answer.
const TRIES: usize = 8;

type Named = (&'static str, Fault);

/// Gives the name of each fault as it strikes.
pub async fn start(world: &World, seed: u64) -> Receiver<&'static str> {
    let (stale, (names, struck)) = (Fault::Stale(world.replica().await), channel());
    let mut dice = Rng::with_seed(!seed);
    let mut awaiting_retries: Vec<(Value, Named)> = Vec::new();
    world.proxy.inject(move |call| {
        // A transaction's id may change between tries, but its items do not.
        let subject = call.request.get("TransactItems").unwrap_or(&call.request);
        let (name, fault) = match awaiting_retries.iter().position(|(earlier, _)| earlier == subject) {
            Some(place) => awaiting_retries.remove(place).1,
            None => {
                let (first, later) = draw(&mut dice, call, &stale)?;
                awaiting_retries.extend(later.into_iter().map(|fault| (subject.clone(), fault)));
                first
            }
        };
        names.send(name).ok().map(|()| fault)
    });
    struck
}

/// A fault for this call, and those that its retries will meet.
fn draw(dice: &mut Rng, call: &Call, stale: &Fault) -> Option<(Named, Vec<Named>)> {
    let is_spending = call.operation == "TransactWriteItems"
        && ["TOKEN", "REQUEST"].iter().any(|kind| !call.clauses(kind).is_empty());
    // Spending is what matters most, and queries are few.
    let rate = if is_spending || call.operation == "Query" { 3 * RATE } else { RATE };
    // A mail that is late only ends a move.
    if dice.u32(..100) >= rate || call.function == "outbox" {
        return None;
    }
    let mut faults = vec![
        ("throttled", Fault::Error(400, "ThrottlingException")),
        ("server error", Fault::Error(500, "InternalServerError")),
        ("lost reply", Fault::LostReply),
        ("dropped before applying", Fault::Dropped { applied: false }),
        ("dropped after applying", Fault::Dropped { applied: true }),
    ];
    match call.operation.as_str() {
        "TransactWriteItems" => faults.extend([
            ("cancelled by a conflict", Fault::Cancelled("TransactionConflict")),
            ("cancelled by throttling", Fault::Cancelled("ThrottlingError")),
        ]),
        "UpdateItem" => faults.push(("update conflict", Fault::Error(400, "TransactionConflictException"))),
        "BatchGetItem" if dice.bool() => {
            return Some((("unprocessed keys", Fault::Unprocessed(dice.usize(..4))), vec![]));
        }
        "Query" if dice.bool() => return Some((("stale answer", stale.clone()), vec![])),
        "Query" if dice.bool() => return Some((("empty page", Fault::EmptyPage), vec![])),
        _ => {}
    }
    let first = dice.choice(&faults)?.clone();
    let later = match dice.u32(..if is_spending { 8 } else { 30 }) {
        0 => vec![first.clone(); TRIES - 1],
        1 => vec![dice.choice(&faults)?.clone(); TRIES - 1],
        2 | 3 => (0..dice.usize(1..TRIES)).filter_map(|_| dice.choice(&faults).cloned()).collect(),
        _ => Vec::new(),
    };
    Some((first, later))
}
