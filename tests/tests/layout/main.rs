//! The source keeps to what the docs say of it.

mod asvs;
mod imports;
mod manual;
mod operator;
mod randomness;
mod source;

use std::path::{Path, PathBuf};

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Every file under a folder of the checkout, with its text.
fn files(folder: impl AsRef<Path>) -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(checkout().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| Vec::from_iter(std::fs::read_to_string(&path).ok().map(|text| (path, text)));
    paths.flat_map(|path| if path.is_dir() { files(path) } else { read(path) }).collect()
}
