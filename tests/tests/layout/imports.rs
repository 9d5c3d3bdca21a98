//! Imports run one way: down the library's layers, and in no circle among the files of any crate.

use std::collections::BTreeSet;

use crate::checkout;
use crate::source::{Crate, ItemPath};

fn library() -> Crate {
    Crate::read(&checkout().join("shared/src"))
}

/// Lowest first, as `lib.rs` declares them.
fn layers(library: &Crate) -> Vec<&str> {
    let lines = library.0[&Vec::new()].lines().map(|line| line.trim_start_matches("pub "));
    lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect()
}

fn running_back(library: &Crate) -> Vec<String> {
    let layers = layers(library);
    // The root is above them all.
    let height = |path: &ItemPath| layers.iter().position(|layer| path.first().is_some_and(|first| first == layer));
    let height = |path: &ItemPath| height(path).unwrap_or(layers.len());
    let mut faults = Vec::new();
    for file in library.0.keys() {
        let higher = library.imports(file).into_iter().filter(|import| height(import) > height(file));
        faults.extend(higher.map(|import| format!("{} imports {}", shown(file), shown(import))));
        let foreign = library.extended_types(file).into_iter().filter(|extended| height(extended) != height(file));
        faults.extend(foreign.map(|extended| format!("{} adds methods to {}", shown(file), shown(&extended))));
    }
    faults
}

fn circle(source: &Crate) -> Option<String> {
    fn walk<'a>(source: &'a Crate, trail: &[&'a ItemPath], clear: &mut BTreeSet<&'a ItemPath>) -> Option<String> {
        let (file, before) = trail.split_last()?;
        if let Some(start) = before.iter().position(|earlier| earlier == file) {
            return Some(trail[start..].iter().map(|file| shown(file)).collect::<Vec<_>>().join(" -> "));
        }
        if !clear.insert(file) {
            return None;
        }
        source.imports(file).into_iter().find_map(|import| walk(source, &[trail, &[import]].concat(), clear))
    }
    let mut clear = BTreeSet::new();
    source.0.keys().find_map(|file| walk(source, &[file], &mut clear))
}

fn shown(path: &ItemPath) -> String {
    if path.is_empty() { "the root".to_owned() } else { path.join("::") }
}

#[test]
fn a_layer_uses_only_those_below_it() {
    assert_eq!(running_back(&library()), [""; 0], "move the value down a layer, or pass only the part that is needed");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for name in ["shared", "functions", "cli", "generate"] {
        let source = Crate::read(&checkout().join(name).join("src"));
        assert!(source.0.keys().any(|file| !source.imports(file).is_empty()), "no import was found in {name}");
        assert_eq!(circle(&source), None, "in {name}/src");
    }
}

#[test]
fn every_layer_states_its_job_and_is_in_the_picture() {
    let (library, page) = (library(), std::fs::read_to_string(checkout().join("docs/architecture.md")).unwrap());
    let picture = page.split("```text").nth(1).unwrap().split("```").next().unwrap();
    let drawn: Vec<_> =
        picture.lines().rev().filter_map(|line| line.split('│').nth(1)?.split_whitespace().next()).collect();
    assert_eq!(drawn, layers(&library));
    for layer in drawn {
        assert!(library.0[&vec![layer.to_owned()]].starts_with("//! "), "{layer} does not say what it is for");
    }
}

#[test]
fn the_root_has_one_public_module_and_it_is_hidden() {
    let root = library().0[&Vec::new()].replace("\r\n", "\n");
    assert_eq!(root.matches("pub mod ").count(), 1);
    assert!(root.contains("#[doc(hidden)]\npub mod internal;"));
}

fn small_library(low: &str, high: &str) -> Crate {
    Crate::of([
        ("lib.rs", "mod low;\nmod high;\npub use high::High;"),
        ("low/mod.rs", "mod one; mod two; pub use one::Low;"),
        ("low/one.rs", low),
        ("low/two.rs", "use super::one::Low;"),
        ("high.rs", high),
    ])
}

#[test]
fn an_import_that_runs_back_is_noticed_however_it_is_written() {
    for low in [
        "use crate::high::High;",
        "use crate::{low::one, high::{self as other}};",
        "use crate::high::*;",
        "use super::super::high;",
        "fn f() { let _ = Vec::<crate::high::High>::new(); }",
        "fn f() { println!(\"{}\", crate::high::f()); }",
        "macro_rules! m { () => { $crate::high::f() } }",
        "mod tests { use super::super::super::high::High; }",
    ] {
        assert_eq!(running_back(&small_library(low, "")), ["low::one imports high"], "{low}");
    }
    assert_eq!(running_back(&small_library("use crate::High;", "")), ["low::one imports the root"]);
    for high in ["use crate::low::Low; #[a] impl<T: A<B>> Low<T> where T: C {}", "impl crate::low::Low {}"] {
        assert_eq!(running_back(&small_library("", high)), ["high adds methods to low::Low"], "{high}");
    }
    let harmless =
        small_library("/// crate::high\nmod tests { use super::*; }", "use crate::low::Low; impl A for Low {}");
    assert_eq!((running_back(&harmless), circle(&harmless)), (Vec::new(), None));
}

#[test]
fn a_circle_is_noticed_between_siblings_and_through_their_folder() {
    let found = |low| circle(&small_library(low, "use crate::low::Low;"));
    assert_eq!(found("use super::two::Two;").unwrap(), "low::one -> low::two -> low::one");
    assert_eq!(found("use super::Two;").unwrap(), "low -> low::one -> low");
}
