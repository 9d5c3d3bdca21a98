//! What is shown bare, what is spelt out, and that no two values read alike.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};

use super::characters::{harmless, harmless_name};
use super::values::{cut, exact, exact_text};

#[test]
fn ordinary_text_in_any_script_stands_as_it_is() {
    for text in [
        "North Studio",
        "say \"when\" \\ stop",
        "Zoë",
        "Ольга Иванова",
        "علی\u{200c}رضا",
        "שלום עולם",
        "രാമന്\u{200d}",
        "山田太郎",
        "❤\u{fe0f} 👩🏽\u{200d}💻",
        "IT-отдел, д.12а",
        "12 boxes",
        "Infinity",
    ] {
        assert_eq!([exact_text(text), harmless(text), harmless_name(text)], [text; 3]);
    }
}

#[test]
fn what_could_mislead_is_spelt_out() {
    for (text, shown) in [
        ("950.25", r#""950.25""#),
        ("", r#""""#),
        ("(removed)", r#""(removed)""#),
        ("a\nRole: user", r#""a\nRole: user""#),
        ("pay \u{202e}001", r#""pay \u{202e}001""#),
        ("a\u{200b}b\u{200d}\u{e0041}", r#""a\u{200b}b\u{200d}\u{e0041}""#),
        ("a\u{a0}b\u{2800}", r#""a\u{a0}b\u{2800}""#),
        ("Zoe\u{308}", r#""Zoe\u{308}""#),
        ("p\u{430}ypal", r#""p\u{430}ypal""#),
        ("mü\u{455}", r#""mü\u{455}""#),
        ("\"\\\u{7}", r#""\"\\\u{7}""#),
    ] {
        assert_eq!(exact_text(text), shown);
    }
    assert_eq!(harmless("a\r\n\u{202e}b\u{200f}\u{3164}\u{2066}"), r"a  \u{202e}b\u{3164}\u{2066}");
    assert_eq!(harmless(&format!("x{}", "\u{30d}".repeat(8))), format!(r"x{}\u{{30d}}\u{{30d}}", "\u{30d}".repeat(6)));
}

#[test]
fn a_name_passes_neither_for_another_nor_for_the_servers_words() {
    assert_eq!(harmless_name("\u{430}dmin@example.com"), r"\u{430}dmin@example.com");
    assert_eq!(harmless_name("(hidden from your role)"), r#""(hidden from your role)""#);
    assert_eq!(harmless("Give 10 μg"), "Give 10 μg");
    let flag = |tags: &str| format!("Al 🏴{tags}\u{e007f}!");
    let scotland = flag("\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}");
    assert_eq!(harmless_name(&scotland), scotland);
    assert_eq!(harmless_name(&flag("\u{e0067}")), r"Al 🏴\u{e0067}\u{e007f}!");
}

#[test]
fn a_cut_says_how_much_is_missing() {
    assert_eq!([cut("éèêë", 4), cut("éèêë", 1)], ["éèêë", "é… (3 more characters)"]);
}

/// Every text of up to three of these pieces, bare and in lists and objects, beside the values that it could imitate.
#[test]
fn no_two_values_read_alike() {
    let pieces = [
        "", "1", "a", "\"", "\\", ", ", ": ", "[", "]", "{", "}", " ", "\n", "n", "\u{200b}", "u{200b}", "true", ".0",
        "e1",
    ];
    let longer =
        |texts: &BTreeSet<String>| texts.iter().flat_map(|text| pieces.map(|piece| format!("{text}{piece}"))).collect();
    let texts = (0..3).fold(BTreeSet::from([String::new()]), |texts, _| longer(&texts));
    let others = [
        json!(1),
        json!(10),
        json!(true),
        Value::Null,
        json!([]),
        json!({}),
        json!([1]),
        json!([1, 1]),
        json!(["a", "a"]),
    ];
    let values = texts.iter().flat_map(|text| [json!(text), json!([text]), json!({text: 1}), json!({"a": text})]);
    let mut seen = HashMap::new();
    for value in values.chain(others) {
        let shown = exact(&value, &|_, _| None);
        assert!(!shown.contains(['\n', '\u{200b}']), "{shown:?}");
        assert_eq!(seen.insert(shown, value.clone()).filter(|other| *other != value), None, "{value}");
    }
}
