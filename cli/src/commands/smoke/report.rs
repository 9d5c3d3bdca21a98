//! What a run prints, and how many of its checks failed.

use std::cell::{Cell, RefCell};

use anyhow::Result;

use crate::commands::terminal::plain;

/// Why a check was not run to its end, through no fault of the stack's.
#[derive(Debug)]
pub struct Skipped(pub String);

impl std::fmt::Display for Skipped {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

#[derive(Default)]
pub struct Report {
    failures: Cell<usize>,
    warnings: RefCell<Vec<String>>,
}

impl Report {
    /// Prints one check's line, and then the warnings that it raised.
    pub fn check(&self, title: &str, outcome: Result<String>) {
        match outcome {
            Ok(note) if note.is_empty() => println!("ok    {title}"),
            Ok(note) => println!("ok    {title}: {}", plain(&note)),
            Err(error) if error.is::<Skipped>() => println!("skip  {title}: {error}"),
            Err(error) => {
                println!("FAIL  {title}: {}", plain(&format!("{error:#}")));
                self.failures.set(self.failures.get() + 1);
            }
        }
        self.warnings.take().iter().for_each(|warning| println!("warn  {}", plain(warning)));
    }

    /// For what is wrong only if the operator relies on it.
    pub fn warn(&self, warning: &str) {
        self.warnings.borrow_mut().push(warning.to_owned());
    }

    pub fn failures(&self) -> usize {
        self.failures.get()
    }
}
