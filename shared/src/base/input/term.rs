//! Text as it is searched for.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::email::Email;
use super::name::Name;

/// It must fit in a sort key.
const MAX_CHARACTERS: usize = 200;

/// Without letter case, accents, invisible marks or repeated spaces.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term(String);

impl Term {
    /// What someone has typed or pasted into a search.
    pub fn sought(text: &str) -> Self {
        Email::parse(text).map_or_else(|_| Self::of(text), |email| Self::of(email.as_str()))
    }

    /// The address first, and then the name from its first, second and last word. One that another begins with is left
    /// out, as it would find nothing more.
    pub(crate) fn all_of(email: &Email, name: &Name) -> Vec<Self> {
        let (mut terms, name) = (vec![Self::of(email.as_str())], Self::of(name.as_str()));
        let words = Vec::from_iter(name.0.split(' '));
        for first in [0, 1, words.len() - 1] {
            let term = Self::of(&words[first.min(words.len())..].join(" "));
            if !terms.iter().any(|known| known.starts_with(&term)) {
                terms.push(term);
            }
        }
        terms
    }

    pub(crate) fn starts_with(&self, start: &Self) -> bool {
        self.0.starts_with(&start.0)
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    fn of(text: &str) -> Self {
        let plain: String = Email::folded(text).nfkd().filter(|&character| !is_combining_mark(character)).collect();
        let words = plain.split(|character: char| character.is_whitespace() || character.is_control());
        let words = Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ");
        // Letters whose stroke or shape Unicode does not count as an accent, and which few keyboards have.
        let spelt = [("ß", "ss"), ("æ", "ae"), ("œ", "oe"), ("ø", "o"), ("ł", "l"), ("đ", "d"), ("ı", "i"), ("ς", "σ")];
        let words = spelt.iter().fold(words, |words, (letter, plain)| words.replace(letter, plain));
        Self(words.trim_start_matches(['"', '\'', '(', '[', '<', ' ']).chars().take(MAX_CHARACTERS).collect())
    }
}
