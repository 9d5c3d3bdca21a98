//! What must be true of every round.

mod answers;
mod approvals;
mod deeds;
mod secrets;
mod sessions;
mod tokens;

use super::history::History;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    SpentTwice,
    /// A change, a spent token or an audit record lacks one of the other two.
    Unmatched,
    /// A token was taken although this about it was wrong.
    UnfitToken(&'static str),
    NotAllowed,
    UntrueAnswer,
    UncountedGuess,
    NoSuperAdmin,
    AgencyWithoutOwner,
    /// A ruled action was done although this about its approval was wrong.
    WithoutVotes(&'static str),
    RequestSpentTwice,
    NotAsShown,
    /// A code, a recovery code, a passkey's answer or a link.
    UsedTwice,
    EndedSession,
    WithoutFactor,
    NotErased,
}

/// Each with what it is about.
type Breaches = Vec<(Breach, String)>;

pub fn check(history: &History) -> Breaches {
    let checks = [answers::check, approvals::check, deeds::check, secrets::check, sessions::check, tokens::check];
    checks.into_iter().flat_map(|check| check(history)).collect()
}

fn about(operation: usize, found: impl IntoIterator<Item = (Breach, bool)>) -> Breaches {
    found
        .into_iter()
        .filter(|(_, applies)| *applies)
        .map(|(breach, _)| (breach, format!("operation {operation}")))
        .collect()
}
