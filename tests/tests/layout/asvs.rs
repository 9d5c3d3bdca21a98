//! `docs/asvs.md` leaves nothing out, and names only what exists.

use std::collections::BTreeSet;

use crate::{checkout, files};

/// Each chapter, with the number of requirements in each of its sections.
const CHAPTERS: [(u8, &[u8]); 5] = [
    (6, &[3, 12, 8, 6, 8, 4, 2, 4]),
    (7, &[3, 4, 2, 5, 3, 2]),
    (8, &[4, 4, 3, 2]),
    (9, &[3, 4]),
    (16, &[1, 5, 4, 3, 4]),
];

/// Each row's number and evidence.
fn rows() -> Vec<(String, String)> {
    let page = std::fs::read_to_string(checkout().join("docs/asvs.md")).unwrap();
    let cells = page.lines().map(|line| Vec::from_iter(line.split(" | ").map(|cell| cell.trim_matches(['|', ' ']))));
    cells
        .filter(|cells| cells.len() == 3 && cells[0].contains('.'))
        .map(|cells| (cells[0].into(), cells[2].into()))
        .collect()
}

/// Of Rust and Python by their functions, and of the browser by their titles in quotes. Ignored ones do not count.
fn tests() -> BTreeSet<String> {
    let folders = ["shared/src", "cli/tests", "functions/tests", "tests/tests", "tests/stack", "web/tests"];
    let mut names = BTreeSet::new();
    for (_, text) in folders.into_iter().flat_map(files) {
        for (before, line) in text.lines().zip(text.lines().skip(1)).map(|(before, line)| (before.trim(), line.trim()))
        {
            let is_marked = before == "#[test]" || before.starts_with("#[tokio::test");
            let function =
                line.split_once("fn ").filter(|_| is_marked).map(|(_, rest)| rest).or(line.strip_prefix("def "));
            names.extend(function.and_then(|rest| Some(rest.split_once('(')?.0.to_owned())));
            names.extend(
                line.strip_prefix("test(\"").and_then(|rest| Some(format!("\"{}\"", rest.split_once("\",")?.0))),
            );
        }
    }
    names
}

/// A setting or a macro has fewer words than a test.
fn tests_named_in(evidence: &str) -> impl Iterator<Item = &str> {
    evidence.split('`').skip(1).step_by(2).filter(|name| name.starts_with('"') || name.matches('_').count() > 1)
}

#[test]
fn every_requirement_has_one_row() {
    let mut numbers = Vec::new();
    for (chapter, sections) in CHAPTERS {
        for (section, count) in (1..).zip(sections) {
            numbers.extend((1..=*count).map(|requirement| format!("{chapter}.{section}.{requirement}")));
        }
    }
    assert_eq!(Vec::from_iter(rows().into_iter().map(|(number, _)| number)), numbers);
}

#[test]
fn every_row_has_its_evidence_and_all_that_it_names_exists() {
    let tests = tests();
    for (number, evidence) in rows() {
        let is_explained =
            ["**Departure:** ", "Not applicable: ", "Documented: ["].iter().any(|start| evidence.starts_with(start));
        assert!(is_explained || tests_named_in(&evidence).next().is_some(), "{number} has no evidence");
        for name in tests_named_in(&evidence) {
            assert!(tests.contains(name), "{number} names {name}, which is no test");
        }
    }
}
