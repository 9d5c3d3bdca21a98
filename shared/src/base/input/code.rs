//! A code that a person reads off a mail, an app or a printout.

use serde::Deserialize;
use unicode_normalization::UnicodeNormalization;

use crate::base::secret::Secret;
use crate::base::text::is_shapeless;

/// The zeros of the Arabic, Persian, Devanagari, Bengali and Thai digits, which NFKC leaves alone.
const ZEROS: [u32; 5] = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

/// In lower case and ASCII digits, without the spaces and dashes that group it.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct TypedCode(pub(crate) Secret);

impl TryFrom<String> for TypedCode {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_padding = |character: char| {
            character.is_whitespace()
                || is_shapeless(character)
                || matches!(character, '-' | '.' | '\u{2010}'..='\u{2015}' | '\u{2212}')
        };
        let code: String = text.nfkc().filter(|&character| !is_padding(character)).map(plain).collect();
        match code.len() {
            0 => Err("must not be empty"),
            1..=128 => Ok(Self(Secret::new(code))),
            _ => Err("is too long to be a code"),
        }
    }
}

fn plain(character: char) -> char {
    let digit = |zero: &u32| char::from_digit(u32::from(character).checked_sub(*zero)?, 10);
    ZEROS.iter().find_map(digit).unwrap_or(character.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_type_a_code_has_one_form() {
        for typed in
            ["012345", " 012 345\r\n", "012-345", "012\u{2013}345.", "\u{200b}012\u{a0}345", "０１２３４５", "٠١٢٣٤٥"]
        {
            assert_eq!(TypedCode::try_from(typed.to_owned()).unwrap().0.expose(), "012345", "{typed:?}");
        }
    }
}
