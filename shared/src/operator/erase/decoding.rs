//! The ways to read a text that may have been escaped or encoded, perhaps several times over.

use std::collections::HashSet;
use std::ops::Range;

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD};
use percent_encoding::percent_decode_str;

/// Enough for a URL in a URL, in a caller's JSON, in a quoted detail, in our own JSON.
const MAX_LAYERS: usize = 5;
/// Enough for "&CounterClockwiseContourIntegral;", the longest.
const MAX_ENTITY_BYTES: usize = 33;
/// How many parts of a path or a label may stand before the base64 in one run.
const MAX_LEADING_PARTS: usize = 8;

/// If the text begins with an escape: its length in bytes, and what it stands for.
type Decoder = fn(&str) -> Option<(usize, String)>;

/// Each with a character that a text must hold for it to be of use.
const DECODERS: [(char, Decoder); 7] = [
    ('\\', backslash),
    ('%', percent),
    ('%', form),
    ('?', form),
    ('&', entity),
    ('=', quoted_printable),
    ('\x1b', colour),
];

/// A text, which knows where each of its characters came from in the stored one.
pub(super) struct Reading {
    pub text: String,
    /// One for each byte of `text`.
    sources: Vec<Range<usize>>,
}

impl Reading {
    /// Calls `visit` with the text as it is, and with each different result of decoding it.
    pub fn each_of(text: &str, visit: &mut dyn FnMut(&Self)) {
        let source = |(start, character): (usize, char)| {
            std::iter::repeat_n(start..start + character.len_utf8(), character.len_utf8())
        };
        let stored = Self { text: text.to_owned(), sources: text.char_indices().flat_map(source).collect() };
        stored.explore(MAX_LAYERS, &mut HashSet::from([text.to_owned()]), visit);
    }

    pub fn may_be_escaped(text: &str) -> bool {
        DECODERS.iter().any(|(mark, _)| text.contains(*mark))
    }

    /// The part of the stored text that this part was made from.
    pub fn source_of(&self, part: Range<usize>) -> Range<usize> {
        self.sources[part.start].start..self.sources[part.end - 1].end
    }

    /// Whether the bytes on both sides of this place come from one stored character, as those of a Korean syllable do.
    pub fn splits_a_character(&self, place: usize) -> bool {
        place > 0 && self.sources.get(place) == self.sources.get(place - 1)
    }

    /// Leaves each character as it is, unless `replace` gives the length and the meaning of what begins there.
    pub fn rewritten(&self, replace: impl Fn(&str) -> Option<(usize, String)>) -> Self {
        let mut rewritten = Self { text: String::new(), sources: Vec::new() };
        let mut place = 0;
        while let Some(character) = self.text[place..].chars().next() {
            let unchanged = || (character.len_utf8(), character.to_string());
            let (length, meaning) = replace(&self.text[place..]).unwrap_or_else(unchanged);
            rewritten.text += &meaning;
            rewritten.sources.resize(rewritten.text.len(), self.source_of(place..place + length));
            place += length;
        }
        rewritten
    }

    fn explore(&self, layers: usize, seen: &mut HashSet<String>, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        for (_, decoder) in DECODERS.into_iter().filter(|(mark, _)| layers > 0 && self.text.contains(*mark)) {
            let decoded = self.rewritten(decoder);
            if seen.insert(decoded.text.clone()) {
                decoded.explore(layers - 1, seen, visit);
            }
        }
    }
}

/// Each stretch of `text` that may be base64 of at least `min_bytes`, in either alphabet, with what it decodes to.
pub(super) fn base64_in(text: &str, min_bytes: usize) -> Vec<(Range<usize>, String)> {
    const SIGNS: [char; 4] = ['+', '/', '-', '_'];
    let place_of = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    // Ids and digests, which every item is full of, have no capitals.
    let may_be_base64 =
        |part: &&str| part.len() > min_bytes && part.contains(|character: char| character.is_ascii_uppercase());
    let runs = text.split(|character: char| !character.is_ascii_alphanumeric() && !SIGNS.contains(&character));
    let mut candidates = Vec::new();
    for run in runs.filter(may_be_base64) {
        // A sign may belong to the base64, or to a path or a label around it.
        candidates.push(run);
        candidates.extend(run.match_indices(SIGNS).take(MAX_LEADING_PARTS).map(|(place, _)| &run[place + 1..]));
        candidates.extend(run.split(SIGNS).filter(|part| part.len() < run.len()));
    }
    let engine = GeneralPurpose::new(&STANDARD, NO_PAD.with_decode_allow_trailing_bits(true));
    let decoded = |part: &str| {
        // Base64 that was cut short may end in a character that makes no byte.
        let whole = &part[..part.len() - usize::from(part.len() % 4 == 1)];
        let bytes = engine.decode(whole.replace('-', "+").replace('_', "/")).ok()?;
        Some((place_of(part)..place_of(part) + part.len(), String::from_utf8_lossy(&bytes).into_owned()))
    };
    candidates.into_iter().filter(may_be_base64).filter_map(decoded).collect()
}

/// As JSON, our own details and most programming languages write them.
fn backslash(text: &str) -> Option<(usize, String)> {
    let rest = text.strip_prefix('\\')?;
    let numbered = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?).map(String::from);
    let in_json = |length: usize| Some((length, serde_json::from_str(&format!("\"{}\"", text.get(..length)?)).ok()?));
    match rest.chars().next()? {
        'u' if rest.starts_with("u{") => {
            let length = rest.bytes().take("u{10ffff}".len()).position(|byte| byte == b'}')?;
            Some((length + 2, numbered(&rest[2..length])?))
        }
        // One unit, or a surrogate pair.
        'u' => in_json(6).or_else(|| in_json(12)),
        'x' => Some((4, numbered(rest.get(1..3)?)?)),
        sign if sign.is_ascii_punctuation() => Some((2, sign.to_string())),
        _ => in_json(2),
    }
}

/// The one to four bytes of a character in UTF-8, or else one byte of Latin-1.
fn percent(text: &str) -> Option<(usize, String)> {
    // As JavaScript's `escape` writes it.
    if let Some(digits) = text.strip_prefix("%u") {
        return Some((6, char::from_u32(u32::from_str_radix(digits.get(..4)?, 16).ok()?)?.to_string()));
    }
    let byte = u8::from_str_radix(text.strip_prefix('%')?.get(..2)?, 16).ok()?;
    let in_utf8 =
        |length: usize| Some((length, percent_decode_str(text.get(..length)?).decode_utf8().ok()?.into_owned()));
    [3, 6, 9, 12].into_iter().find_map(in_utf8).or_else(|| Some((3, char::from(byte).to_string())))
}

/// As a browser encodes a form, in which a plus sign is a space.
fn form(text: &str) -> Option<(usize, String)> {
    if text.starts_with('+') { Some((1, " ".to_owned())) } else { percent(text) }
}

fn entity(text: &str) -> Option<(usize, String)> {
    let name = text.strip_prefix('&')?;
    // A browser needs no semicolon after a number.
    if let Some(digits) = name.strip_prefix('#').and_then(|rest| rest.split(|next: char| !next.is_ascii_digit()).next())
        && let Some(character) = digits.parse().ok().and_then(char::from_u32)
    {
        let length = "&#".len() + digits.len();
        return Some((length + usize::from(text[length..].starts_with(';')), character.to_string()));
    }
    let end = name.bytes().take(MAX_ENTITY_BYTES).position(|byte| !byte.is_ascii_alphanumeric() && byte != b'#')?;
    let entity = text.get(..end + 2).filter(|entity| entity.ends_with(';'))?;
    Some((entity.len(), html_escape::decode_html_entities(entity).into_owned()))
}

/// As in the source of a mail.
fn quoted_printable(text: &str) -> Option<(usize, String)> {
    let rest = text.strip_prefix('=')?;
    if let Some(line_end) = ["\r\n", "\n"].into_iter().find(|end| rest.starts_with(end)) {
        return Some((1 + line_end.len(), String::new()));
    }
    percent(&text[..text.floor_char_boundary(12)].replace('=', "%"))
}

/// What a job's output has around coloured text.
fn colour(text: &str) -> Option<(usize, String)> {
    let after = text.strip_prefix("\x1b[")?.trim_start_matches(|next: char| next.is_ascii_digit() || next == ';');
    Some((text.len() - after.strip_prefix('m')?.len(), " ".to_owned()))
}
