//! Mistakes in a declaration that would compile, and give wrong files.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use countersign_functions::declaration::Declaration;

use crate::template::event_name;

pub fn declaration(action: &Declaration) -> Result<()> {
    let mut names = BTreeSet::new();
    for name in action.endpoints.iter().map(|endpoint| event_name(&endpoint.route)) {
        ensure!(names.insert(name.clone()), "two of its routes would both be the event {name}; change a path");
    }
    let takes_a_password = action.samples().any(|(_, sample)| sample.contains("$password"));
    ensure!(action.needs.hashing_memory || !takes_a_password, "it takes a password, so it needs `hashing_memory`");
    Ok(())
}
