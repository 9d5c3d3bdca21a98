//! What must hold of any text that is sent as a cursor, or made into one.

use super::{MAX_ORDER_BYTES, Paging, read_cursor, write_cursor};
use crate::base::tidy;

impl Paging {
    pub fn fuzz(data: &[u8]) {
        let text = String::from_utf8_lossy(data);
        if let Ok(order) = read_cursor("users", &text) {
            assert_eq!(write_cursor("users", &order), tidy(&text), "we did not make it");
        }
        let cursor = write_cursor("users", &text);
        let fits = (1..=MAX_ORDER_BYTES).contains(&text.len());
        assert_eq!(read_cursor("users", &cursor).ok().as_deref(), fits.then_some(&*text));
        assert!(read_cursor("user", &cursor).is_err() && read_cursor("audit", &cursor).is_err());
    }
}

#[test]
fn the_kept_inputs_pass() {
    crate::base::seeded::replay("cursor", Paging::fuzz);
}
