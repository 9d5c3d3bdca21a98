//! The characters that pasting leaves behind, or that can disguise text.

use icu_properties::CodePointSetData;
use icu_properties::props::DefaultIgnorableCodePoint;

/// Drops the white space and invisible marks that copying and pasting leaves around a value. Not for words that
/// people read, in which some of those marks matter: see `trim_words`.
pub fn tidy(text: &str) -> &str {
    text.trim_matches(|character: char| character.is_whitespace() || is_invisible(character))
}

/// A value must not be able to pass for more of the text around it, by a line break or a change of direction.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(is_layout, " ")
}

pub fn is_layout(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(crate) fn is_invisible(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// It has no shape of its own, though it may take up room or change how its neighbours are drawn.
pub(crate) fn is_shapeless(character: char) -> bool {
    // Blanks that Unicode files as symbols, letters or marks: Braille's, those of hieroglyphs and Khitan, a note
    // without a head, and what stands in for annotations and objects.
    let is_blank_sign = matches!(
        character,
        '\u{2800}' | '\u{fff9}'..='\u{fffc}' | '\u{13430}'..='\u{13442}' | '\u{16fe4}' | '\u{1d159}'
    );
    is_blank_sign || CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character)
}

/// Whether a reader would see nothing.
pub fn is_blank(text: &str) -> bool {
    text.chars().all(|character| character.is_whitespace() || character.is_control() || is_shapeless(character))
}
