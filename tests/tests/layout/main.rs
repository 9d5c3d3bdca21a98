//! The source keeps to `docs/architecture.md`.

mod imports;
mod operator;
mod source;

use std::path::{Path, PathBuf};

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}
