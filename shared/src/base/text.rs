//! The characters that pasting leaves behind, or that can disguise text.

/// Drops the white space and invisible marks that copying and pasting leaves around a value.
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
