//! Writes the files that follow from the actions' declarations. `scripts/generate.sh` runs it.

mod check;
mod event;
mod files;
mod template;

use std::io::Write;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    for (path, text) in files::stale()? {
        let (verb, outcome) = match text {
            Some(text) => ("Wrote", std::fs::write(files::in_checkout(&path), text)),
            None => ("Removed", std::fs::remove_file(files::in_checkout(&path))),
        };
        outcome.with_context(|| format!("cannot change {path}"))?;
        writeln!(std::io::stdout(), "{verb} {path}")?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use countersign_functions::actions::DECLARATIONS;

    use super::files;

    #[test]
    fn no_generated_file_is_stale() {
        let stale: Vec<_> = files::stale().unwrap().into_keys().collect();
        assert!(stale.is_empty(), "run scripts/generate.sh, to write {stale:?}");
    }

    #[test]
    fn every_file_of_an_action_is_listed_under_its_own_name() {
        let mut files = files::stems("functions/src/actions").unwrap();
        files.retain(|name| name != "mod");
        let listed: Vec<_> = DECLARATIONS.iter().map(|declaration| declaration.definition.name).collect();
        assert_eq!(files, listed, "name each action as its file is named, and run scripts/generate.sh");
    }
}
