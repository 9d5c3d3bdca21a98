//! Finds the files that the command embeds. A package carries its own copies, made from the links in
//! this folder; a checkout uses the originals, because Git on Windows may not have made the links.

use std::path::PathBuf;

fn main() {
    let own = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let (root, scripts) = match own.join("Cargo.toml.orig").exists() {
        true => (own.clone(), own.join("web-dev")),
        false => (own.join(".."), own.join("../web/dev")),
    };
    println!("cargo::rustc-env=COUNTERSIGN_DEV_SCRIPTS={}", scripts.display());
    println!("cargo::rerun-if-changed={}", scripts.display());
    println!("cargo::rustc-env=COUNTERSIGN_ROOT={}", root.display());
    println!("cargo::rerun-if-changed={}", root.join("events").display());
}
