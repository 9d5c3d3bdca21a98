//! Printing when the reader may have gone. The standard library's macros panic then, so this crate forbids them.

use std::fmt::Display;
use std::io::{self, Write};

/// Prints a line of the result. A reader that has left, as `head` does, is no error: the command goes on, and its exit
/// status still says how it went.
pub fn print(line: impl Display) -> io::Result<()> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// Prints a line on standard error. If that fails, there is nowhere left to say so.
pub fn tell(line: impl Display) {
    tell_in_part(format_args!("{line}\n"));
}

/// As `tell`, without ending the line.
pub fn tell_in_part(text: impl Display) {
    drop(write!(io::stderr(), "{text}"));
}
