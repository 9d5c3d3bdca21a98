//! What a run prints, and how many of its checks failed.

use std::cell::{Cell, RefCell};

use anyhow::Result;

use crate::commands::terminal::plain;
use crate::output::print;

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
        let line = match outcome {
            Ok(note) if note.is_empty() => format!("ok    {title}"),
            Ok(note) => format!("ok    {title}: {note}"),
            Err(error) if error.is::<Skipped>() => format!("skip  {title}: {error}"),
            Err(error) => {
                self.failures.set(self.failures.get() + 1);
                format!("FAIL  {title}: {error:#}")
            }
        };
        let warnings = self.warnings.take().into_iter().map(|warning| format!("warn  {warning}"));
        for line in [line].into_iter().chain(warnings) {
            // The run must reach its clean-up even if nothing can be printed, and its exit status has the verdict.
            drop(print(plain(&line)));
        }
    }

    /// For what is wrong only if the operator relies on it.
    pub fn warn(&self, warning: &str) {
        self.warnings.borrow_mut().push(warning.to_owned());
    }

    pub fn failures(&self) -> usize {
        self.failures.get()
    }
}
