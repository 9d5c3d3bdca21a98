//! Which characters a reader cannot be trusted to see, and are spelt out.

use icu_properties::props::{
    EmojiModifier, EmojiPresentation, ExtendedPictographic, GeneralCategory, JoiningType, Script,
};
use icu_properties::{CodePointMapData, CodePointSetData};
use unicode_normalization::char::{canonical_combining_class, is_combining_mark};
use unicode_normalization::{IsNormalized, is_nfc, is_nfc_quick};

use crate::base::text::{is_layout, is_shapeless};

/// More than any script stacks on one letter. A taller pile is drawn over the lines around it.
const MAX_MARKS: usize = 6;
const VIRAMA: u8 = 9;
const CANCEL_TAG: char = '\u{e007f}';
/// England's, Scotland's and Wales's. Any other tag characters are drawn as nothing.
const FLAGS: [&str; 3] = [
    "🏴\u{e0067}\u{e0062}\u{e0065}\u{e006e}\u{e0067}\u{e007f}",
    "🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}",
    "🏴\u{e0067}\u{e0062}\u{e0077}\u{e006c}\u{e0073}\u{e007f}",
];

/// A character among its neighbours.
#[derive(Clone, Copy)]
struct Place {
    before: Option<char>,
    character: char,
    after: Option<char>,
    /// How many combining marks in a row end here.
    marks: usize,
}

/// For a sentence, which stands beside an exact form of the same thing. It is on one line, and reads as its writer
/// meant unless they meant to mislead.
pub(crate) fn harmless(text: &str) -> String {
    readable(text, Place::is_unseen)
}

/// As `harmless`, for what could be chosen to pass for someone else's name, or for the server's words in brackets.
pub(crate) fn harmless_name(text: &str) -> String {
    let shown = |piece: &str| {
        let flag = FLAGS.into_iter().find(|flag| piece.ends_with(flag)).unwrap_or_default();
        readable(&piece[..piece.len() - flag.len()], |place| place.is_unseen() || place.is_lookalike()) + flag
    };
    let name: String = text.split_inclusive(CANCEL_TAG).map(shown).collect();
    if name.starts_with('(') { format!("\"{name}\"") } else { name }
}

fn readable(text: &str, is_spelt_out: impl Fn(Place) -> bool) -> String {
    let shown = |place: Place| match place.character {
        character if character.is_whitespace() && is_layout(character) => " ".to_owned(),
        // These only move punctuation, and ordinary right-to-left text has them.
        '\u{61c}' | '\u{200e}' | '\u{200f}' => String::new(),
        '\u{200c}' | '\u{200d}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}'
            if place.is_beside_non_ascii() =>
        {
            place.character.to_string()
        }
        character if is_spelt_out(place) => character.escape_unicode().to_string(),
        character => character.to_string(),
    };
    places(text).map(shown).collect()
}

/// `text` for use between quotes, and whether anything in it had to be spelt out. No two texts give the same.
pub(super) fn escaped(text: &str) -> (String, bool) {
    let (is_composed, mut is_spelt_out) = (is_nfc(text), false);
    let shown = |place: Place| {
        let character = place.character;
        // "é" can be one character or two, and both are drawn alike.
        let is_loose = !is_composed
            && (is_combining_mark(character) || is_nfc_quick([character].into_iter()) != IsNormalized::Yes);
        let is_odd_space = character.is_whitespace() && character != ' ';
        if is_loose || is_odd_space || place.is_lookalike() || place.is_unseen() && !place.shapes_its_neighbours() {
            is_spelt_out = true;
            return character.escape_default().to_string();
        }
        if matches!(character, '"' | '\\') { format!("\\{character}") } else { character.to_string() }
    };
    let text = places(text).map(shown).collect();
    (text, is_spelt_out)
}

fn places(text: &str) -> impl Iterator<Item = Place> {
    let afters = text.chars().skip(1).map(Some).chain([None]);
    text.chars().zip(afters).scan((None, 0), |(before, marks), (character, after)| {
        *marks = if is_combining_mark(character) { *marks + 1 } else { 0 };
        Some(Place { before: before.replace(character), character, after, marks: *marks })
    })
}

impl Place {
    fn is_unseen(self) -> bool {
        let category = CodePointMapData::<GeneralCategory>::new().get(self.character);
        is_layout(self.character)
            || is_shapeless(self.character)
            || matches!(category, GeneralCategory::PrivateUse | GeneralCategory::Unassigned)
            || self.marks > MAX_MARKS
    }

    /// A Greek or Cyrillic letter in a Latin word, as in a borrowed name.
    fn is_lookalike(self) -> bool {
        let is_latin = |beside| CodePointMapData::<Script>::new().get(beside) == Script::Latin;
        ('\u{370}'..='\u{52f}').contains(&self.character)
            && [self.before, self.after].into_iter().flatten().any(is_latin)
    }

    fn is_beside_non_ascii(self) -> bool {
        [self.before, self.after].into_iter().flatten().any(|beside| !beside.is_ascii() && !is_shapeless(beside))
            || self.before == Some('\u{fe0f}')
    }

    /// Where a joiner or a selector is seen by what it does: in a conjunct, between Arabic letters, or in an emoji.
    fn shapes_its_neighbours(self) -> bool {
        let Some(before) = self.before else { return false };
        let joining = |character| CodePointMapData::<JoiningType>::new().get(character);
        let is_picture = |character| CodePointSetData::new::<ExtendedPictographic>().contains(character);
        match self.character {
            '\u{200c}' | '\u{200d}' if canonical_combining_class(before) == VIRAMA => true,
            '\u{200c}' => {
                joining(before) == JoiningType::DualJoining
                    && self.after.is_some_and(|after| {
                        matches!(joining(after), JoiningType::DualJoining | JoiningType::RightJoining)
                    })
            }
            '\u{200d}' => {
                self.after.is_some_and(is_picture)
                    && (is_picture(before)
                        || before == '\u{fe0f}'
                        || CodePointSetData::new::<EmojiModifier>().contains(before))
            }
            '\u{fe0f}' => is_picture(before) && !CodePointSetData::new::<EmojiPresentation>().contains(before),
            _ => false,
        }
    }
}
