//! A cursor leads back to its place in its own list, or is refused.

use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};

use super::{MAX_ORDER_BYTES, read_cursor, write_cursor};

const LISTS: &[&str] = &["users", "agencies", "audit", "outbox"];
/// Addresses and names are in it, and both may hold the bar that frames a cursor.
const ORDER: &str = r"(?s)([a-z| ]|.){1,60}";

proptest! {
    #![proptest_config(crate::base::seeded::config())]

    #[test]
    fn a_cursor_survives_a_url_and_a_paste(list in select(LISTS), order in ORDER, padding in r"[ \r\n\u{200b}]{0,2}") {
        let cursor = write_cursor(list, &order);
        prop_assert_eq!(form_urlencoded::byte_serialize(cursor.as_bytes()).collect::<String>(), cursor.as_str());
        prop_assert_eq!(read_cursor(list, &format!("{padding}{cursor}{padding}")).ok(), Some(order));
    }

    #[test]
    fn another_list_refuses_it(lists in subsequence(LISTS, 2).prop_shuffle(), order in ORDER) {
        prop_assert!(read_cursor(lists[0], &write_cursor(lists[1], &order)).is_err());
    }

    #[test]
    fn one_that_was_cut_short_is_refused(list in select(LISTS), order in ORDER, cut: Index) {
        let cursor = write_cursor(list, &order);
        prop_assert!(read_cursor(list, &cursor[..cut.index(cursor.len())]).is_err());
    }

    /// DynamoDB would refuse such a sort key, and that would be answered as our fault.
    #[test]
    fn a_made_up_place_must_fit_a_sort_key(length in prop_oneof![0..3usize, MAX_ORDER_BYTES - 2..MAX_ORDER_BYTES + 3]) {
        let is_read = read_cursor("users", &write_cursor("users", &"a".repeat(length))).is_ok();
        prop_assert_eq!(is_read, (1..=1024).contains(&length));
    }
}
