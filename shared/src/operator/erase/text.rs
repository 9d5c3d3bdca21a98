//! Finding an address or a name in a text, however it is spelt, as a whole and not as part of a longer one.

use std::cmp::Reverse;
use std::ops::Range;

use serde_json::Value;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::decoding::{Reading, base64_in};
use crate::base::input::Email;

/// It stands for a name, or for an address that is another account's too, where an id could say something untrue.
pub(super) const MARK: &str = "[erased]";
/// Less than this of a word that was cut short says nothing of anyone.
const MIN_CUT_BYTES: usize = 3;
/// A shorter word turns up by chance in what random base64 decodes to.
const MIN_BASE64_BYTES: usize = 6;

#[derive(Clone)]
pub(super) struct Word {
    /// As `folded` makes it, with single spaces.
    text: String,
    /// In its place.
    stand_in: String,
    kind: Kind,
    /// Only its beginning is sought, where a summary was cut short.
    is_cut: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Address,
    /// Several words, or whatever the operator has named.
    Phrase,
    /// A name of one word. If it has a capital, it is an ordinary word without one, as "Will" and "will" are.
    SingleName {
        has_a_capital: bool,
    },
    /// It may be part of anything.
    Fragment,
}

impl Word {
    pub fn address(text: &str, stand_in: &str) -> Self {
        Self::new(text, stand_in, Kind::Address)
    }

    pub fn name(text: &str) -> Self {
        if text.contains(char::is_whitespace) {
            return Self::phrase(text);
        }
        Self::new(text, MARK, Kind::SingleName { has_a_capital: text.contains(char::is_uppercase) })
    }

    pub fn phrase(text: &str) -> Self {
        Self::new(text, MARK, Kind::Phrase)
    }

    pub fn fragment(text: &str) -> Self {
        Self::new(text, MARK, Kind::Fragment)
    }

    /// What is left of it at the end of a text that was cut short.
    pub fn cut_short(&self) -> Self {
        Self { is_cut: true, stand_in: MARK.to_owned(), ..self.clone() }
    }

    /// Whether it is an address or has several words, and so is no ordinary word or name of a field.
    pub fn is_distinctive(&self) -> bool {
        self.text.contains(['@', ' '])
    }

    fn new(text: &str, stand_in: &str, kind: Kind) -> Self {
        let text: String = text.chars().map(folded).collect();
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        Self { text, stand_in: stand_in.to_owned(), kind, is_cut: false }
    }

    /// What every place that holds it begins with.
    fn opening(&self) -> &str {
        let first = self.text.split(' ').next().unwrap_or_default();
        if self.is_cut { &first[..first.ceil_char_boundary(MIN_CUT_BYTES)] } else { first }
    }

    /// Its places in `stored`, of which `reading` is one folded reading.
    fn places_in(&self, reading: &Reading, stored: &str) -> Vec<Range<usize>> {
        let text = &reading.text;
        let place = |(start, _)| {
            let (length, is_whole) = self.agreement_with(&text[start..]);
            let mut end = start + length;
            if self.is_cut {
                end += cut_escape_length(&text[end..]).filter(|_| !is_whole && length >= MIN_CUT_BYTES)?;
            } else if !is_whole || reading.splits_a_character(end) || self.goes_on_into(&text[end..]) {
                return None;
            }
            let source = reading.source_of(start..end);
            let lacks_its_capital = self.kind == Kind::SingleName { has_a_capital: true }
                && !stored[source.clone()].contains(char::is_uppercase);
            (!lacks_its_capital && !self.goes_on_from(&text[..start], &text[end..])).then_some(source)
        };
        text.match_indices(self.opening()).filter(|_| !self.text.is_empty()).filter_map(place).collect()
    }

    /// How many bytes at the start of `text` agree with it, and whether that is all of it.
    fn agreement_with(&self, text: &str) -> (usize, bool) {
        let mut rest = text;
        for character in self.text.chars() {
            // A form writes a space as a plus sign.
            let after = match character {
                ' ' => rest.strip_prefix([' ', '+']).map(|rest| rest.trim_start_matches([' ', '+'])),
                _ => rest.strip_prefix(character),
            };
            let Some(after) = after else { return (text.len() - rest.len(), false) };
            rest = after;
        }
        (text.len() - rest.len(), true)
    }

    /// Whether what stands before it makes it the end of something longer.
    fn goes_on_from(&self, before: &str, after: &str) -> bool {
        let beside = before.chars().rev().filter(|character| !is_combining_mark(*character));
        match self.kind {
            Kind::Fragment => false,
            _ if before.ends_with('\'') && after.starts_with('\'') => false,
            // In a file's name, a hyphen or an underscore separates two words.
            Kind::Address if has_a_file_extension(after) => is_joined(beside, ".+@'"),
            Kind::Address => is_joined(beside, "._+-@'"),
            Kind::SingleName { .. } => is_joined(beside, "._-@'"),
            Kind::Phrase => is_joined(beside, ""),
        }
    }

    /// Whether what stands after it makes it the start of something longer.
    fn goes_on_into(&self, after: &str) -> bool {
        match self.kind {
            Kind::Fragment => false,
            Kind::Address => is_joined(after.chars(), "") || self.has_a_longer_domain_with(after),
            Kind::SingleName { .. } => is_joined(after.chars(), "._-@"),
            Kind::Phrase => is_joined(after.chars(), ""),
        }
    }

    /// As with ".au", and unlike with ".csv".
    fn has_a_longer_domain_with(&self, after: &str) -> bool {
        let more =
            after.split(|character: char| !character.is_ascii_alphanumeric() && !".-".contains(character)).next();
        let more = more.unwrap_or_default().trim_end_matches(['.', '-']);
        let domain = format!("{}{more}", self.text.rsplit('@').next().unwrap_or_default());
        !more.is_empty() && !more.contains("..") && psl::suffix(domain.as_bytes()).is_some_and(|end| end.is_known())
    }
}

/// `None` if it holds none of them. Of two that begin alike, the longer is taken.
pub(super) fn without(text: &str, words: &[&Word]) -> Option<String> {
    let mut places = places_in(text, words);
    // Someone may be called "erased".
    let marks = Vec::from_iter(text.match_indices(MARK).map(|(start, _)| start..start + MARK.len()));
    places.retain(|(place, _)| !marks.iter().any(|mark| mark.start < place.end && place.start < mark.end));
    places.sort_by_key(|(place, _)| (place.start, Reverse(place.end)));
    let mut result = String::new();
    let mut done = 0;
    for (place, stand_in) in places {
        if place.start >= done {
            result.extend([&text[done..place.start], stand_in]);
        }
        done = done.max(place.end);
    }
    (done > 0).then(|| result + &text[done..])
}

/// In every text of `value`. An address or a full name may be a field's name too.
pub(super) fn remove_from(value: &mut Value, words: &[&Word]) {
    match value {
        Value::String(text) => *text = without(text, words).unwrap_or_else(|| std::mem::take(text)),
        Value::Array(values) => values.iter_mut().for_each(|value| remove_from(value, words)),
        Value::Object(_) if crate::base::json::Decimal::of(value).is_some() => {}
        Value::Object(object) => {
            let distinctive = Vec::from_iter(words.iter().copied().filter(|word| word.is_distinctive()));
            for (name, mut value) in std::mem::take(object) {
                remove_from(&mut value, words);
                object.insert(without(&name, &distinctive).unwrap_or(name), value);
            }
        }
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}

/// Each place that holds one of the words, with what is to stand there. Places may overlap.
fn places_in<'a>(text: &str, words: &[&'a Word]) -> Vec<(Range<usize>, &'a str)> {
    let mut places = Vec::new();
    if words.is_empty() || is_plainly_without(text, words) {
        return places;
    }
    let long_words = Vec::from_iter(words.iter().copied().filter(|word| word.text.len() >= MIN_BASE64_BYTES));
    Reading::each_of(text, &mut |reading| {
        let in_one_form = reading.rewritten(|rest| rest.chars().next().map(|next| (next.len_utf8(), folded(next))));
        for word in words {
            places.extend(word.places_in(&in_one_form, text).into_iter().map(|place| (place, word.stand_in.as_str())));
        }
        for (place, mut decoded) in base64_in(&reading.text, MIN_BASE64_BYTES) {
            if let Some(note) =
                reading.text[place.end..].split_inclusive(')').next().filter(|rest| rest.starts_with('…'))
            {
                decoded += note;
            }
            if !places_in(&decoded, &long_words).is_empty() {
                places.push((reading.source_of(place), MARK));
            }
        }
    });
    places
}

/// A quick test that rules nearly every text out.
fn is_plainly_without(text: &str, words: &[&Word]) -> bool {
    let in_lower_case = text.to_ascii_lowercase();
    text.is_ascii()
        && !Reading::may_be_escaped(text)
        && !words.iter().any(|word| in_lower_case.contains(word.opening()))
        && base64_in(text, MIN_BASE64_BYTES).is_empty()
}

/// Without letter case, width or invisible marks, with accents apart from their letters, and with one kind of space.
fn folded(character: char) -> String {
    if character.is_whitespace() || character.is_control() {
        return " ".to_owned();
    }
    // By way of the capital, so that "ß" is "ss" and a final sigma is a sigma.
    let plain = character.to_uppercase().flat_map(char::to_lowercase).collect::<String>();
    if plain.is_ascii() { plain } else { Email::folded(&plain).nfd().collect() }
}

/// If the folded text goes on with our note that it was cut: the length of any half escape that stands before that.
fn cut_escape_length(after: &str) -> Option<usize> {
    const LONGEST_ESCAPE: usize = "%f0%9f%98%80".len();
    let near = &after[..after.floor_char_boundary(LONGEST_ESCAPE + "... (1".len())];
    let (escape, note) = near.split_once("... (")?;
    let is_escape = escape.is_empty() || escape.starts_with(['%', '\\', '&']) && !escape.contains(' ');
    (is_escape && note.starts_with(|next: char| next.is_ascii_digit())).then_some(escape.len())
}

fn has_a_file_extension(after: &str) -> bool {
    after.strip_prefix('.').is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_alphanumeric()))
}

/// Whether these characters, which stand beside a word, make it part of a longer one. A script without letter case may
/// have no spaces either.
fn is_joined(mut beside: impl Iterator<Item = char>, joiners: &str) -> bool {
    let is_letter = |next: char| next.is_lowercase() || next.is_numeric() || is_combining_mark(next);
    beside.next().is_some_and(|next| is_letter(next) || joiners.contains(next) && beside.next().is_some_and(is_letter))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_left(words: &[Word], cases: &[(&str, &str)]) {
        let words = Vec::from_iter(words);
        for (text, left) in cases {
            assert_eq!(without(text, &words).as_deref(), Some(*left));
            assert_eq!(without(left, &words), None);
        }
    }

    #[test]
    fn only_the_whole_address_or_name_is_taken() {
        let names = ["Dell", "Dell Day", "田中", "erased", "김하"].map(Word::name);
        let words = [&names[..], &[Word::address("dell@example.com", "usr_1")]].concat();
        assert_left(
            &words,
            &[
                ("Delete dell@example.com.", "Delete usr_1."),
                ("<DELL@Example.com>, b'dell@example.com'", "<usr_1>, b'usr_1'"),
                ("dell@example.com (Dell Day)", "usr_1 ([erased])"),
                ("Dell's İstanbul, 田中様", "[erased]'s İstanbul, [erased]様"),
                ("dell@example.com.csv, dell@example.com_2", "usr_1.csv, usr_1_2"),
                ("export_dell@example.com.csv", "export_usr_1.csv"),
                ("?q=mail+dell@example.com", "?q=mail+usr_1"),
                ("\x1b[1;32mdell@example.com\x1b[0m", "\x1b[1;32musr_1\x1b[0m"),
                (r"\u{1b}[1mdell@example.com", r"\u{1b}[1musr_1"),
                ("dell=40exam=\r\nple.com dell%u0040example.com dell&#64example.com", "usr_1 usr_1 usr_1"),
            ],
        );
        for another in [
            "o'dell@example.com",
            "wendell@example.com",
            "mary+dell@example.com",
            "wendell%40example.com",
            "dell@example.com.au",
            "Dell@other.org",
            "Della",
            "a dell",
            "김한",
        ] {
            assert_eq!(without(another, &Vec::from_iter(&words)), None, "{another}");
        }
    }

    #[test]
    fn every_usual_spelling_is_taken_and_the_rest_stays_as_it_was_written() {
        assert_left(
            &[Word::address("o'day+x@example.com", "usr_1"), Word::name("Zoë Strauß"), Word::name("𠮷田")],
            &[
                (r#""To:\no'day+x@example.com\n""#, r#""To:\nusr_1\n""#),
                (r"\\tO\\u0027day+x\x40example.com", r"\\tusr_1"),
                ("?q=for+o%27day%2Bx%40example.com&a=%20", "?q=for+usr_1&a=%20"),
                ("to%3Do%2527day%252Bx%2540example.com%26", "to%3Dusr_1%26"),
                (r"C:\to\o'day+x%40example.com", r"C:\to\usr_1"),
                ("&lt;o&#39;day&plus;x&#x40;example.com&gt;", "&lt;usr_1&gt;"),
                ("o’day+x＠exam\u{200b}ple.com", "usr_1"),
                ("ZOË STRAUSS, zoe\u{308}\r\nstrauß", "[erased], [erased]"),
                (r"Zo%C3%AB+Strau%DF, Zoe\u{308} Strau&szlig;", "[erased], [erased]"),
                (r"\ud842\udfb7\u7530", "[erased]"),
                ("/u/bydkYXkreEBleGFtcGxlLmNvbQ?edit=1", "/u/[erased]?edit=1"),
                ("a.eyJ0byI6Im8nZGF5K3hAZXhhbXBsZS5jb20ifQ.b", "a.[erased].b"),
            ],
        );
    }

    #[test]
    fn what_a_cut_has_left_is_taken() {
        let words = [Word::address("dell@example.com", "usr_1"), Word::name("Dell Day")].map(|word| word.cut_short());
        assert_left(
            &words,
            &[
                ("To dell@exa… (8 more characters) now", "To [erased]… (8 more characters) now"),
                ("to=dell%4… (12 more characters)", "to=[erased]… (12 more characters)"),
                ("For Dell D… (2 more characters)", "For [erased]… (2 more characters)"),
                ("t=ZGVsbEBleGFtc… (9 more characters)", "t=[erased]… (9 more characters)"),
            ],
        );
        for another in ["wendell@exa… (8 more characters)", "dell@other… (4 more characters)", "dell@exa and so on"]
        {
            assert_eq!(without(another, &Vec::from_iter(&words)), None, "{another}");
        }
    }
}
