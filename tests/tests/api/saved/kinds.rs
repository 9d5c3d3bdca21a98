//! No kind of item goes without a saved example.

use super::*;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

#[test]
fn the_code_and_the_docs_have_the_same_kinds_and_each_is_saved() {
    let kinds = in_the_code(&Path::new(ROOT).join("shared/src"));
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

/// A kind is named where `Key` makes it, or by a pending item's `Subject`.
fn in_the_code(path: &Path) -> BTreeSet<String> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| in_the_code(&entry.unwrap().path())).collect();
    }
    let opening = if path.ends_with("store/key.rs") { "Self::new(\"" } else { "const KIND: &'static str = \"" };
    let source = std::fs::read_to_string(path).unwrap();
    source.split(opening).skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
}
