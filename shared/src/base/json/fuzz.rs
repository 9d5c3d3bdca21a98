//! What must hold of any text that is read as JSON.

use super::{Unreadable, parse, text};

impl Unreadable {
    pub fn fuzz(data: &[u8]) {
        let Ok(value) = parse(&String::from_utf8_lossy(data), 64) else { return };
        let written = text(&value);
        assert_eq!(parse(&written, 64).ok().as_ref().map(text), Some(written), "it changes when it is stored again");
    }
}

#[test]
fn the_kept_inputs_pass() {
    crate::base::seeded::replay("json", Unreadable::fuzz);
}
