//! Finding an address or a name in a text, as a whole and not as part of a longer one.

use serde_json::Value;

/// It stands for a name, or for an address that is another account's too, where an id could say something untrue.
pub(super) const MARK: &str = "[erased]";

pub(super) struct Word {
    text: String,
    /// In its place.
    stand_in: String,
    in_any_case: bool,
}

impl Word {
    pub fn address(text: &str, stand_in: &str) -> Self {
        Self { text: text.to_lowercase(), stand_in: stand_in.to_owned(), in_any_case: true }
    }

    pub fn name(text: &str) -> Self {
        Self { text: text.to_owned(), stand_in: MARK.to_owned(), in_any_case: false }
    }

    /// A quick test that rules nearly every text out.
    fn may_be_in(&self, text: &str, in_lower_case: &str) -> bool {
        if self.in_any_case { in_lower_case } else { text }.contains(&self.text)
    }

    /// Its length in bytes, if `text` has it at `start`.
    fn length_at(&self, text: &str, start: usize) -> Option<usize> {
        let (before, rest) = text.split_at(start);
        let length = rest.char_indices().map(|(place, _)| place).chain([rest.len()]).nth(self.text.chars().count())?;
        let (found, after) = rest.split_at(length);
        let is_it = if self.in_any_case { found.to_lowercase() == self.text } else { found == self.text };
        (is_it && !goes_on(before.chars().rev(), ".+-@'") && !goes_on(after.chars(), ".+-@")).then_some(length)
    }
}

/// Whether these characters, which stand beside a word, make it part of a longer one. A script without letter case may
/// have no spaces either.
fn goes_on(mut beside: impl Iterator<Item = char>, joiners: &str) -> bool {
    let is_letter = |next: char| next.is_lowercase() || next.is_uppercase() || next.is_numeric() || next == '_';
    beside.next().is_some_and(|next| is_letter(next) || joiners.contains(next) && beside.next().is_some_and(is_letter))
}

/// `None` if it holds none of them. Of two that begin alike, the longer is taken.
pub(super) fn without(text: &str, words: &[&Word]) -> Option<String> {
    let in_lower_case = text.to_lowercase();
    let words = Vec::from_iter(words.iter().filter(|word| word.may_be_in(text, &in_lower_case)));
    let (mut rest, mut done, mut result) = (0, 0, String::new());
    while let Some(next) = text[rest..].chars().next().filter(|_| !words.is_empty()) {
        let found = words.iter().filter_map(|word| Some((word.length_at(text, rest)?, &word.stand_in))).max();
        match found {
            // Someone may be called "erased".
            _ if text[rest..].starts_with(MARK) => rest += MARK.len(),
            Some((length, stand_in)) => {
                result.extend([&text[done..rest], stand_in]);
                (rest, done) = (rest + length, rest + length);
            }
            None => rest += next.len_utf8(),
        }
    }
    (done > 0).then(|| result + &text[done..])
}

/// In every text of `value`. An address may be a field's name too.
pub(super) fn remove_from(value: &mut Value, words: &[&Word]) {
    match value {
        Value::String(text) => *text = without(text, words).unwrap_or_else(|| std::mem::take(text)),
        Value::Array(values) => values.iter_mut().for_each(|value| remove_from(value, words)),
        Value::Object(_) if crate::base::json::Decimal::of(value).is_some() => {}
        Value::Object(object) => {
            let addresses = Vec::from_iter(words.iter().copied().filter(|word| word.in_any_case));
            for (name, mut value) in std::mem::take(object) {
                remove_from(&mut value, words);
                object.insert(without(&name, &addresses).unwrap_or(name), value);
            }
        }
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_address_or_name_is_taken() {
        let words = [Word::address("dell@example.com", "usr_1"), Word::name("Dell"), Word::name("Dell Day")];
        let more = [Word::name("田中"), Word::name("erased")];
        let words = Vec::from_iter(words.iter().chain(&more));
        for (text, left) in [
            ("Delete dell@example.com.", "Delete usr_1."),
            ("<DELL@Example.com>, 'dell@example.com'", "<usr_1>, 'usr_1'"),
            ("dell@example.com (Dell Day)", "usr_1 ([erased])"),
            ("Dell's İstanbul, 田中様", "[erased]'s İstanbul, [erased]様"),
        ] {
            assert_eq!(without(text, &words).as_deref(), Some(left));
            assert_eq!(without(left, &words), None);
        }
        for another in ["o'dell@example.com", "wendell@example.com", "dell@example.com.au", "Dell@other.org", "Della"] {
            assert_eq!(without(another, &words), None, "{another}");
        }
    }
}
