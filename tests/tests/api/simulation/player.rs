//! Someone who makes moves. They choose by what was last seen, so they may well be refused.
//!
//! A move gives `None` if it came to nothing: nobody was left to make it, or a step was refused.

mod acting;
mod approving;
mod choosing;
mod moves;
mod proving;
mod signing_in;
mod upkeep;

use fastrand::Rng;

pub use moves::{Move, Upset, mix};

use super::history::History;
use super::round::Round;
use crate::prelude::*;

const PLAYERS: usize = 4;

struct Player<'a> {
    round: &'a Round,
    dice: Rng,
}

/// Several players make these moves at once, until they have sent this many requests.
pub async fn play(round: &Round, dice: &mut Rng, moves: &[Move], operations: usize) -> History {
    let players = [(); PLAYERS].map(|()| Player { round, dice: dice.fork() });
    join_all(players.map(async |mut player| {
        // A move that the world no longer allows sends nothing, so the moves are bounded too.
        for _ in (0..operations).take_while(|_| round.sent() < operations) {
            let kind = moves[player.dice.usize(..moves.len())];
            Box::pin(player.make(kind)).await;
        }
    }))
    .await;
    round.history().await
}
