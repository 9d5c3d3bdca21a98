//! `countersign import`

mod accounts;
mod departed;
mod exports;
mod factors;
mod files;
mod hashes;
mod meanings;
mod rows;
mod scale;

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::harness::{Dev, Finished, run};

const PASSWORD: &str = "an old password";

fn bcrypt_hash() -> String {
    bcrypt::hash(PASSWORD, 4).unwrap()
}

/// It has no extension, so its contents must tell its format.
fn file(contents: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    file
}

async fn import(dev: &Dev, contents: impl AsRef<[u8]>, options: &[&str]) -> Finished {
    run(dev.countersign(&["import"]).arg(file(contents).path()).args(options)).await
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// One record for each account that any import has made.
async fn trail(dev: &Dev) -> Vec<Value> {
    let mut audit = dev.countersign(&["audit", "--event", "operator.import", "--format", "jsonl"]);
    json_lines(&run(&mut audit).await.success())
}

/// With `--list`: each address's local part in order, with its status or "unverified".
fn outcomes(finished: &Finished) -> Vec<(String, String)> {
    let local = |email: &str| email.split('@').next().unwrap().to_owned();
    let listed = json_lines(&finished.stdout).into_iter();
    let listed =
        listed.map(|user| (local(user["email"].as_str().unwrap()), user["status"].as_str().unwrap().to_owned()));
    let refused = finished.stderr.lines().filter(|line| line.ends_with("the address is not verified"));
    let refused = refused.map(|line| (local(line.split_once('(').unwrap().1), "unverified".to_owned()));
    let mut outcomes = Vec::from_iter(listed.chain(refused));
    outcomes.sort();
    outcomes
}

#[track_caller]
fn assert_bad_rows(finished: &Finished, expected: &[(usize, &str)]) {
    assert_eq!(finished.code, Some(1), "{finished:#?}");
    assert_reported(finished, expected);
}

/// Exactly these lines were reported, in order, each with its cause.
#[track_caller]
fn assert_reported(finished: &Finished, expected: &[(usize, &str)]) {
    let reported: Vec<_> = finished.stderr.lines().filter_map(|line| line.strip_prefix("line ")).collect();
    assert_eq!(reported.len(), expected.len(), "{finished:#?}");
    for (report, (line, cause)) in reported.into_iter().zip(expected) {
        let number = report.split([' ', ':']).next().unwrap();
        assert!(number == line.to_string() && report.contains(cause), "expected {line}, {cause:?}: {report}");
    }
}
