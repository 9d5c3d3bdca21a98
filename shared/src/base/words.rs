//! Tidying words that people read, such as a name, without changing how they are drawn.

use icu_properties::CodePointMapData;
use icu_properties::props::BidiClass;
use unicode_normalization::UnicodeNormalization;

/// Drops what pasting leaves at either end, unless it shapes a letter or decides the order of the text.
pub fn trim_words(text: &str) -> &str {
    let is_debris = |character: char| {
        character.is_whitespace()
            || matches!(character, '\0' | '\u{ad}' | '\u{200b}' | '\u{2060}'..='\u{2064}' | '\u{feff}')
    };
    let is_joiner = |character: char| matches!(character, '\u{200c}' | '\u{200d}');
    let text = text.trim_matches(is_debris);
    let core = text.trim_matches(|character| is_debris(character) || is_joiner(character) || is_directional(character));
    let keeps_direction = is_ordered_by_marks(text, core);
    // A joiner picks the form of the letter beside it, in scripts that have such forms. No letter of ASCII has.
    let is_idle = |beside: Option<char>| {
        move |character: char| {
            is_debris(character)
                || is_joiner(character) && beside.is_none_or(|letter| letter.is_ascii())
                || is_directional(character) && !keeps_direction
        }
    };
    text.trim_start_matches(is_idle(core.chars().next())).trim_end_matches(is_idle(core.chars().next_back()))
}

/// NFC, but for the compatibility ideographs: it would swap in a glyph that the name's owner does not write.
pub(crate) fn composed(text: &str) -> String {
    let is_kept = |character: char| matches!(character, '\u{f900}'..='\u{faff}' | '\u{2f800}'..='\u{2fa1f}');
    let part = |part: &str| {
        let rest = part.trim_end_matches(is_kept);
        rest.nfc().chain(part[rest.len()..].chars()).collect::<String>()
    };
    text.split_inclusive(is_kept).map(part).collect()
}

fn is_directional(character: char) -> bool {
    matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Whether the marks that `text` has around `core` can change its order.
fn is_ordered_by_marks(text: &str, core: &str) -> bool {
    let class = |character| CodePointMapData::<BidiClass>::new().get(character);
    let runs_leftwards = |character| {
        matches!(class(character), BidiClass::RightToLeft | BidiClass::ArabicLetter | BidiClass::ArabicNumber)
    };
    let is_between_letters = [core.chars().next(), core.chars().next_back()]
        .into_iter()
        .flatten()
        .all(|end| class(end) == BidiClass::LeftToRight);
    core.contains(|character| runs_leftwards(character) || is_directional(character))
        || text.contains('\u{202e}')
        || text.contains(['\u{61c}', '\u{200f}', '\u{202b}', '\u{2067}']) && !is_between_letters
}
