//! The manual stays short, and its links lead somewhere.

use std::path::{Path, PathBuf};

use crate::{checkout, files};

const MAX_WORDS: usize = 25_000;

fn pages() -> Vec<(PathBuf, String)> {
    let others = ["README.md", "SECURITY.md", "python/README.md", "web/README.md"].map(|page| checkout().join(page));
    let others = others.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()));
    files("docs")
        .into_iter()
        .filter(|(path, _)| path.extension().is_some_and(|kind| kind == "md"))
        .chain(others)
        .collect()
}

/// What stands outside the blocks of code.
fn prose(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

/// As GitHub makes them from headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading.replace(|character: char| !character.is_alphanumeric() && !" -_".contains(character), "");
        kept.trim().to_lowercase().replace(' ', "-")
    };
    prose(&std::fs::read_to_string(page).unwrap()).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn it_is_short() {
    let words: usize = pages().iter().map(|(_, text)| text.split_whitespace().count()).sum();
    assert!(words <= MAX_WORDS, "the manual has {words} words; say something once, or leave it to the code");
}

#[test]
fn every_link_has_its_file_and_its_heading() {
    let changelog = checkout().join("CHANGELOG.md");
    for (page, text) in pages().into_iter().chain([(changelog.clone(), std::fs::read_to_string(changelog).unwrap())]) {
        let text = prose(&text);
        let links = [("](", ')'), ("src=\"", '"')]
            .into_iter()
            .flat_map(|(start, end)| text.split(start).skip(1).map(move |rest| rest.split(end).next().unwrap()));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let exists = target.exists() && (anchor.is_empty() || anchors(&target).iter().any(|known| known == anchor));
            assert!(exists, "{} links to {link}", page.display());
        }
    }
}

#[test]
fn the_readme_leads_to_every_page() {
    let readme = std::fs::read_to_string(checkout().join("README.md")).unwrap();
    for (page, _) in files("docs") {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(readme.contains(&format!("](docs/{name})")), "the README does not list {name}");
    }
}
