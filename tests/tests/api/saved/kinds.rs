//! No kind of item goes without a saved example.

use countersign::internal::store::ItemKind;

use super::*;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

#[test]
fn the_code_and_the_docs_have_the_same_kinds_and_each_is_saved() {
    let kinds = in_the_code();
    assert_eq!(kinds, in_the_docs(), "the code and docs/table.md differ");
    let saved: BTreeSet<_> = folders().iter().flat_map(|folder| items(folder)).map(|item| kind(key(&item))).collect();
    let missing: Vec<_> = kinds.difference(&saved).collect();
    assert!(missing.is_empty(), "no saved table has {missing:?}; docs/table.md says how to save another");
    let dropped: Vec<_> = saved.difference(&kinds).collect();
    assert!(dropped.is_empty(), "a saved table has {dropped:?}, which the code no longer has");
}

fn kind(key: &str) -> String {
    key.split('#').next().unwrap().to_owned()
}

/// From the first column of the table of items.
fn in_the_docs() -> BTreeSet<String> {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/table.md")).unwrap();
    let section = page.split("\n## ").find(|section| section.starts_with("Items")).unwrap();
    let cells = section.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('|').nth(1).unwrap());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(kind).collect()
}

fn in_the_code() -> BTreeSet<String> {
    ItemKind::ALL.iter().map(|kind| kind.name().to_owned()).collect()
}
