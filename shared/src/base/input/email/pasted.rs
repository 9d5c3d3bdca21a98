//! Finding the one address in what was typed or pasted.

use icu_properties::props::{GeneralCategory, TerminalPunctuation};
use icu_properties::{CodePointMapData, CodePointSetData};
use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use super::syntax::bare;
use crate::base::text::is_shapeless;

/// Once the keyboard's own quotation marks have been made plain.
const QUOTES: [char; 3] = ['"', '\'', '`'];
const BRACKETS: [(char, char); 3] = [('<', '>'), ('[', ']'), ('(', ')')];
/// Enough for `"Sam <sam@example.com<mailto:sam@example.com>>"`, which Outlook writes.
const MAX_LAYERS: usize = 4;

/// In its normal form, but of any length.
pub(super) fn address(text: &str) -> Option<String> {
    inside(&folded(text), MAX_LAYERS)
}

/// In lower case and NFKC, without what cannot be seen, and with the punctuation that was meant.
pub(super) fn folded(text: &str) -> String {
    // Every stored address is read through here, and in ASCII there is nothing else to fold.
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let visible = text.replace('\u{b4}', "'").replace(is_shapeless, "");
    let lower = visible.nfkc().collect::<String>().to_lowercase();
    let plain = |character| match character {
        '\u{2018}'..='\u{201b}' | '\u{2032}' | '\u{2b9}' | '\u{2bb}' | '\u{2bc}' => '\'',
        '\u{201c}'..='\u{201f}' | '\u{ab}' | '\u{bb}' | '\u{2039}' | '\u{203a}' | '\u{300c}'..='\u{300f}' => '"',
        '\u{2010}'..='\u{2013}' | '\u{2212}' => '-',
        '\u{3002}' => '.',
        other => match foreign_category(other) {
            Some(GeneralCategory::OpenPunctuation) => '<',
            Some(GeneralCategory::ClosePunctuation) => '>',
            _ => other,
        },
    };
    // The long dash is what a keyboard makes of two hyphens.
    lower.nfkc().map(plain).collect::<String>().replace(['\u{2014}', '\u{2015}'], "--")
}

fn inside(text: &str, layers: usize) -> Option<String> {
    let text = text.trim_start_matches(cannot_begin).trim_end_matches(cannot_end);
    let deeper = |inner: &str| inside(inner, layers.checked_sub(1)?);
    bare(text)
        .or_else(|| linked(text))
        .or_else(|| QUOTES.iter().find_map(|&quote| deeper(text.strip_prefix(quote)?.strip_suffix(quote)?)))
        .or_else(|| BRACKETS.iter().find_map(|&brackets| named(text, brackets, &deeper)))
        // Half of a pair, where a selection began or ended a character too far.
        .or_else(|| bare(text.trim_start_matches(['<', '(', '[', '"']).trim_end_matches(['>', ')', ']', '"', '\''])))
}

/// What parts one recipient from the next, in any script. A local part may begin with `!` or `?`.
fn cannot_begin(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | ';') || !character.is_ascii() && is_terminal(character)
}

/// No domain ends in punctuation.
fn cannot_end(character: char) -> bool {
    character.is_whitespace()
        || is_terminal(character)
        || foreign_category(character) == Some(GeneralCategory::OtherPunctuation)
}

fn is_terminal(character: char) -> bool {
    CodePointSetData::new::<TerminalPunctuation>().contains(character)
}

/// `None` for ASCII, whose punctuation has rules of its own.
fn foreign_category(character: char) -> Option<GeneralCategory> {
    (!character.is_ascii()).then(|| CodePointMapData::<GeneralCategory>::new().get(character))
}

/// A `mailto:` link, which may also hold a subject.
fn linked(text: &str) -> Option<String> {
    let link = text.strip_prefix("mailto:").or(text.strip_prefix("smtp:"))?.trim_start();
    let link = link.strip_prefix("//").unwrap_or(link);
    let end = link
        .find('@')
        .and_then(|at| Some(at + link[at..].find('?')?))
        .or(link.find('?').filter(|_| !link.contains('@')));
    let (recipient, rest) = link.split_at(end.unwrap_or(link.len()));
    let address = bare(&folded(&percent_decode_str(recipient).decode_utf8().ok()?))?;
    names_no_other(&percent_decode_str(rest).decode_utf8_lossy().replace(['?', '=', '&'], " "), &address)
        .then_some(address)
}

/// `Name <address>` in any brackets, or `address (Name)`.
fn named(text: &str, (open, close): (char, char), deeper: &impl Fn(&str) -> Option<String>) -> Option<String> {
    let rest = text.strip_suffix(close)?;
    [rest.split_once(open)?, rest.rsplit_once(open)?].into_iter().find_map(|(before, within)| {
        let (address, name) = match deeper(within) {
            Some(address) => (address, before),
            None => (deeper(before).filter(|_| open == '(')?, within),
        };
        names_no_other(name, &address).then_some(address)
    })
}

fn names_no_other(name: &str, address: &str) -> bool {
    let words = name.split(|character: char| character.is_whitespace() || "<>[](),;:\"".contains(character));
    let as_address = |word: &str| bare(word.trim_end_matches(cannot_end).trim_matches(['\'', '`', '.']));
    words.filter_map(as_address).all(|other| other == address.trim_start_matches(['\'', '`']))
}
