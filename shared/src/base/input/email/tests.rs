//! Spellings that people use, and texts that are not one address.

use super::address::Email;

fn normal(text: &str) -> String {
    Email::parse(text).unwrap_or_else(|problem| panic!("{text:?} {problem}")).to_string()
}

#[test]
fn every_spelling_has_one_form() {
    for spelling in [
        "sam@example.com",
        "  Sam@Example.COM\r\n",
        "\u{feff}sam@example.com\u{200b}\u{a0}",
        "\u{202a}sam@example.com\u{202c}",
        "\u{61c}sam\u{fe0f}@example.com\u{3164}",
        "ｓａｍ＠ｅｘａｍｐｌｅ．ｃｏｍ",
        "sam@example。com。",
        "mailto:sam@example.com",
        "mailto:sam%40example.com?subject=Hello%20there",
        "SMTP:sam@example.com",
        "sam@example.com.",
        "sam@example.com,",
        "; sam@example.com; ",
        "'sam@example.com'",
        "\"sam@example.com\",",
        "“sam@example.com”",
        "‘sam@example.com’",
        "« sam@example.com »",
        "「sam@example.com」",
        "(sam@example.com)",
        "[sam@example.com]",
        "sam@example.com>",
        "<sam@example.com",
        "\"sam\"@example.com",
        "Sam Smith <sam@example.com>",
        "\"Smith, Sam (Sales)\" <sam@example.com>;",
        "Sam @ Work <sam@example.com>",
        "\"Sam <3\" <sam@example.com>",
        "'sam@example.com' <sam@example.com>",
        "Sam Smith [mailto:sam@example.com]",
        "Sam Smith (sam@example.com)",
        "sam@example.com (Sam Smith)",
        "Sam <sam@example.com<mailto:sam@example.com>>",
        "[sam@example.com](mailto:sam@example.com)",
        "mailto://sam@example.com",
        "sam@example.com?",
        "\u{60c} sam@example.com\u{61b}",
        "sam@example.com\u{60c}",
        "sam@example.com\u{6d4}",
        "sam@example.com\u{964}",
        "sam@example.com\u{1362}",
        "sam@example.com・",
        "【sam@example.com】",
        "山田〔sam@example.com〕、",
    ] {
        assert_eq!(normal(spelling), "sam@example.com", "{spelling:?}");
    }
    assert_eq!(normal("Jose\u{301}@Bücher.example"), "josé@xn--bcher-kva.example");
}

#[test]
fn what_a_keyboard_swaps_in_is_what_was_meant() {
    for apostrophe in ["\u{2019}", "\u{2018}", "\u{2bc}", "\u{b4}", "\u{2032}", "\u{ff07}"] {
        assert_eq!(normal(&format!("pat.o{apostrophe}dell@example.com")), "pat.o'dell@example.com");
    }
    for hyphen in ["\u{2010}", "\u{2011}", "\u{2013}", "\u{2212}"] {
        assert_eq!(normal(&format!("jo{hyphen}ann@my{hyphen}firm.example")), "jo-ann@my-firm.example");
    }
    assert_eq!(normal("robin@mk\u{2014}design.example.com"), "robin@mk--design.example.com");
    assert_eq!(normal("mailto:pat.o%27dell@example.com"), "pat.o'dell@example.com");
}

#[test]
fn whatever_mail_can_reach_is_its_own_normal_form() {
    for address in [
        "robin@mk--design.example.com",
        "robin@sales_eu.example.com",
        "o'neil+tag@example.com",
        "'t.hart@example.com",
        "!sam@example.com",
        "¡hola@example.com",
        "ジョン・スミス@example.com",
        "50%off?=x@example.com",
        "\"sam smith\"@example.com",
        "\"taro..\"@example.com",
        "sam@[192.0.2.1]",
        "sam@[ipv6:2001:db8::1]",
    ] {
        assert_eq!(normal(address), address);
        assert_eq!(normal(&format!("Name <{address}>")), address);
    }
}

#[test]
fn what_is_not_one_address_is_refused() {
    let long = format!("{}@example.com", "a".repeat(243));
    for text in [
        "",
        "sam",
        "sam@",
        "@example.com",
        "sam@example",
        "sam@-example.com",
        "sam@example,com",
        "sam@example.co,uk",
        "sam@exam!ple.com",
        "sam,smith@example.com",
        "a@b@example.com",
        "s am@example.com",
        "sam@example.com\nBcc: x",
        "a..b@example.com",
        "\"a@example.org\"@example.com",
        "\"a,b\"@example.com",
        "<a@example.com>, <b@example.com>",
        "a@example.com, Bo <b@example.com>",
        "a@example.com <b@example.com>",
        "a@example.com\u{60c}b@example.com",
        "a@example.com\u{60c} Bo 【b@example.com】",
        "a@example.com (b@example.com)",
        "'a@example.com', 'b@example.com'",
        "mailto:a@example.com,b@example.com",
        "mailto:a@example.com?cc=b@example.com",
        &long,
    ] {
        assert!(Email::parse(text).is_err(), "{text:?}");
    }
}
