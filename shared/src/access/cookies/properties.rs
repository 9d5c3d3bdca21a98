//! The session cookies among whatever else a browser sends.

use proptest::collection::vec;
use proptest::prelude::*;

use super::fuzz::{NAME, request};
use super::{ACCESS, REFRESH, read, set};
use crate::http::Response;

const TOKEN: &str = "[A-Za-z0-9._-]{1,40}";

/// Other sites' cookies, broken ones, and ones whose names are nearly ours.
fn strangers() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let stranger = prop_oneof![
        r#"[a-z]{0,4}=?[a-z="%, é]{0,8}"#.prop_map(String::into_bytes),
        "(|__Secure-|__host-|x__Host-|%5F_Host-|x=__Host-|x=1, __Host-)countersign_access=planted"
            .prop_map(String::into_bytes),
        "__Host-countersign_(refresh=other|access2=other|access=|access)".prop_map(String::into_bytes),
        vec(0x80..=0xffu8, 1..4),
    ];
    vec(stranger, 0..6)
}

fn access_token(groups: &[Vec<Vec<u8>>], on_one_line: bool) -> Vec<String> {
    read(&request(&groups.concat(), on_one_line), ACCESS).iter().map(|token| token.expose().to_owned()).collect()
}

fn ours(token: &str) -> Vec<Vec<u8>> {
    vec![format!("{NAME}={token}").into_bytes()]
}

proptest! {
    #![proptest_config(crate::base::seeded::config())]

    #[test]
    fn what_was_set_is_read_back_among_strangers(token in TOKEN, before in strangers(), after in strangers(), on_one_line: bool) {
        let response = set(&request(&[], true), Response::no_content(), ACCESS, &token, Some(60));
        let sent_back = response.headers["set-cookie"].to_str().unwrap().split(';').next().unwrap();
        prop_assert_eq!(access_token(&[before, vec![sent_back.into()], after], on_one_line), [token]);
    }

    #[test]
    fn no_stranger_passes_for_ours(cookies in strangers(), on_one_line: bool) {
        prop_assert!(access_token(&[cookies], on_one_line).is_empty());
    }

    #[test]
    fn each_value_is_read_once(first in "[ab]{1,2}", second in "[ab]{1,2}", between in strangers(), on_one_line: bool) {
        let found = access_token(&[ours(&first), between, ours(&second)], on_one_line);
        prop_assert_eq!(found, Vec::from_iter(std::collections::BTreeSet::from([first, second])));
    }

    #[test]
    fn the_access_cookie_is_not_the_refresh_cookie(token in TOKEN) {
        prop_assert!(read(&request(&ours(&token), true), REFRESH).is_empty());
    }
}
