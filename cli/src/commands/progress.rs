//! Showing how far a pass over the table has come, on standard error.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use countersign::internal::operator::Progress;

use crate::output::{tell, tell_in_part};

/// A terminal has one line for each pass, which is written over. A log gets a line this often, and at each pass's end.
const IN_A_LOG: Duration = Duration::from_secs(10);

pub fn shown() -> impl Fn(Progress) + Sync {
    let last = Mutex::new(Instant::now());
    move |Progress { step, scanned, changed, is_done }| {
        let changed = if changed > 0 { format!(", {changed} changed") } else { String::new() };
        let line = format!("{step}: {scanned} items read{changed}");
        if std::io::stderr().is_terminal() {
            tell_in_part(format_args!("\r{line}{}", if is_done { "\n" } else { "" }));
        } else if let Some(mut last) = last.lock().ok().filter(|last| is_done || last.elapsed() >= IN_A_LOG) {
            *last = Instant::now();
            tell(line);
        }
    }
}
