//! Each clause of each condition is weakened in turn, and its test must then fail. Beside this file are the races for
//! which no other test turns on just one clause.

mod accounts;
mod proofs;
mod requests;
mod tokens;

use std::process::Command;

use countersign_tests::conditions::{CONDITIONS, Held, WEAKENED};

/// Runs one test of this binary.
fn passes(test: &str, weakened: &[&str]) -> bool {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", test]).env(WEAKENED, weakened.join(",")).env("RUST_BACKTRACE", "0");
    // What a weakened run is let do shows no need for a permission.
    let said = String::from_utf8(command.env_remove("COUNTERSIGN_CALL_LOG").output().unwrap().stdout).unwrap();
    assert!(said.contains("running 1 test"), "there is no test {test}");
    said.contains(" 1 passed")
}

#[test]
fn no_clause_can_be_weakened_unnoticed() {
    let is_noticed = |&(clause, held): &(&str, Held)| match held {
        Held::By(test) => !passes(test, &[clause]),
        Held::Beside(others, test) => passes(test, others) && !passes(test, &[others, &[clause]].concat()),
        Held::Idle(_) => true,
    };
    let unnoticed = Vec::from_iter(CONDITIONS.iter().filter(|row| !is_noticed(row)).map(|(clause, _)| clause));
    assert!(unnoticed.is_empty(), "{unnoticed:?}");
}
