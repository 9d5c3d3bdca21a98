//! Whatever is accepted as an address has one form, which is safe in a key and in a mail's header.

use proptest::prelude::*;
use proptest::sample::select;

use super::address::Email;
use super::earlier;

const PLAIN: &str = r"[a-z0-9+'_-]{1,8}(\.[a-z0-9]{1,4})?@[a-z][a-z0-9]{0,8}\.[a-z]{2,4}";
/// Letters whose case or composition is awkward, combining marks, invisible marks and look-alikes of `@`, `.` and `<`.
const AWKWARD: &str = r"[aeiIJjSsİıßẞΣςǅǰΐſÅKℌᴬ㎒ﬁ¨´ᄀ\u{1161}\u{301}\u{307}\u{30c}\u{323}\u{345}\u{ad}\u{200d}\u{fe0f}＠．。＜.’‘“”«—–‐\u{3164}\u{2800}'`?%]";

fn near_addresses() -> impl Strategy<Value = String> {
    let part = || {
        prop_oneof!["[a-z]{1,3}", proptest::string::string_regex(&format!("{AWKWARD}{{1,4}}")).unwrap(), "(?s).{1,2}"]
    };
    (part(), part(), part()).prop_map(|(first, second, domain)| format!("{first}{second}@{domain}.example"))
}

fn full_width(text: &str) -> String {
    text.chars().map(|character| char::from_u32(u32::from(character) + 0xfee0).unwrap()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: crate::base::seeded::config().cases * 8, ..crate::base::seeded::config() })]

    /// A stored address is parsed again whenever its item is read.
    #[test]
    fn the_normal_form_is_its_own_normal_form(text in near_addresses()) {
        if let Ok(email) = Email::parse(&text) {
            prop_assert_eq!(Email::parse(email.as_str()), Ok(email));
        }
    }

    #[test]
    fn what_the_first_release_stored_still_opens_and_is_found_as_it_was_typed(text in near_addresses()) {
        if let Some(stored) = earlier::normal_form(&text) {
            let read = Email::parse(&stored).unwrap();
            prop_assert_eq!(read.key(), &stored);
            if let Ok(typed) = Email::parse(&text) {
                prop_assert_eq!(typed.key(), &stored);
            }
        }
    }

    #[test]
    fn an_accepted_address_is_one_address_on_one_line(text in near_addresses()) {
        if let Ok(address) = Email::parse(&text).map(|email| email.to_string()) {
            let (_, domain) = address.split_once('@').unwrap();
            let (local, _) = address.split_once('@').unwrap();
            let address = local.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(address.clone(), |quoted| quoted.replace(' ', ""));
            let breaks_out = |character: char| character.is_whitespace() || character.is_control() || "<>,;:\"".contains(character);
            prop_assert!(domain.is_ascii() && !domain.contains('@') && !address.contains(breaks_out), "{address:?}");
        }
    }

    #[test]
    fn every_spelling_leads_to_the_plain_address(
        plain in PLAIN,
        spell in select(&[str::to_owned, str::to_uppercase, full_width] as &[fn(&str) -> String]),
        frame in select(&["{}", "{}.", "mailto:{}", "Sam Smith <{}>", "<MAILTO:{}>", "“{}”;", "{} (Sam)"][..]),
        padding in r"[ \t\r\n\u{a0}\u{200b}\u{202a}\u{feff}]{0,3}",
    ) {
        let pasted = format!("{padding}{}{padding}", frame.replace("{}", &spell(&plain)));
        prop_assert_eq!(Email::parse(&pasted).map(|email| email.to_string()), Ok(plain));
    }

    #[test]
    fn two_addresses_are_never_taken_for_one(first in PLAIN, second in PLAIN, between in "[ ,;\r\n]{0,2}") {
        let both = format!("{first}{between}{second}");
        prop_assert!(Email::parse(&both).is_err());
    }
}
