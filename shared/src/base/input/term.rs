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

/// What someone has typed or pasted into a search: an address, or words of a name in any order.
#[derive(Clone)]
pub struct Search(Vec<Term>);

impl Search {
    pub fn new(text: &str) -> Self {
        if let Ok(email) = Email::parse(text) {
            return Self(vec![Term::of(email.as_str())]);
        }
        let typed = Term::of(text);
        Self(
            typed
                .0
                .split([' ', ','])
                .map(|word| Term::of(word.trim_end_matches('.')))
                .filter(|word| !word.0.is_empty())
                .collect(),
        )
    }

    /// The word by which the index is read. A last name narrows a search down most, unless it is only an initial.
    pub(crate) fn leading_word(&self) -> Term {
        let best = self.0.iter().max_by_key(|word| word.0.len().min(3));
        best.cloned().unwrap_or(Term(String::new()))
    }

    /// Whether each of its words begins one of `terms`.
    pub(crate) fn finds(&self, terms: &[Term]) -> bool {
        !terms.is_empty() && self.0.iter().all(|word| terms.iter().any(|term| term.starts_with(word)))
    }
}

impl Term {
    /// The most that `all_of` gives.
    pub(crate) const MAX_PER_PERSON: usize = 16;

    /// The address first, and then the name from each of its words on. One that an earlier one begins with is left out,
    /// as it would find nothing more. A name of more words than there is room for keeps its last.
    pub(crate) fn all_of(email: &Email, name: &Name) -> Vec<Self> {
        let name = Self::of(name.as_str()).0;
        let mut terms = vec![Self::of(email.as_str())];
        for (before, (start, character)) in [' '].into_iter().chain(name.chars()).zip(name.char_indices()) {
            let begins_a_word = before == ' ' || !before.is_alphanumeric() && character.is_alphanumeric();
            let term = begins_a_word.then(|| Self::of(&name[start..]));
            if let Some(term) = term.filter(|term| !terms.iter().any(|known| known.starts_with(term))) {
                terms.truncate(Self::MAX_PER_PERSON - 1);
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
