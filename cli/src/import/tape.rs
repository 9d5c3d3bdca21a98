//! What stands between a file and the JSON parser. The parser takes one byte at a time, so this knows where it is.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::io::{self, Read};

use serde::de::{Deserialize, IgnoredAny, MapAccess};
use serde_json::value::RawValue;

use super::row::MAX_ROW_BYTES;

/// A line that begins with one is a comment or a code fence. No line of JSON can.
pub const REMARKS: [char; 2] = ['/', '`'];
pub const TOO_LONG: &str = "a value is longer than 1 MiB; users go in `items`, `data` or `users`";
const MAX_AHEAD: usize = 4096;

pub struct Tape<'a> {
    text: RefCell<&'a mut dyn Read>,
    /// Taken from the text, and not yet by the parser.
    ahead: RefCell<VecDeque<u8>>,
    /// What the parser has read since `rewind`: at most one byte more than a row may have.
    bytes: RefCell<Vec<u8>>,
    /// The parser is keeping none of what it reads, so that may be of any length.
    is_skimming: Cell<bool>,
    line: Cell<u64>,
    /// This line's first byte that is not white space.
    first: Cell<Option<u8>>,
}

impl<'a> Tape<'a> {
    pub fn new(text: &'a mut dyn Read) -> Self {
        Self {
            text: RefCell::new(text),
            ahead: RefCell::default(),
            bytes: RefCell::default(),
            is_skimming: Cell::new(false),
            line: Cell::new(1),
            first: Cell::new(None),
        }
    }

    pub fn line(&self) -> u64 {
        self.line.get()
    }

    pub fn rewind(&self) {
        self.bytes.borrow_mut().clear();
    }

    /// In a list. To learn that it goes on, the parser has just read its next value's first byte.
    pub fn is_at_an_object(&self) -> bool {
        self.bytes.borrow().last() == Some(&b'{')
    }

    /// After a member's key.
    pub fn is_before_a_list(&self) -> bool {
        let (mut ahead, mut byte) = (self.ahead.borrow_mut(), [b' ']);
        while (byte[0] == b':' || byte[0].is_ascii_whitespace()) && ahead.len() < MAX_AHEAD {
            if self.text.borrow_mut().read_exact(&mut byte).is_err() {
                return false;
            }
            ahead.extend(byte);
        }
        byte[0] == b'['
    }

    /// After a member's key: its value, unless that is too long. Only the whole object shows whether that matters:
    /// beside its users, a Keycloak realm has roles and clients without number.
    pub fn value<'de, A: MapAccess<'de>>(&self, members: &mut A) -> Result<Option<Box<RawValue>>, A::Error> {
        self.rewind();
        self.is_skimming.set(true);
        members.next_value::<IgnoredAny>()?;
        self.is_skimming.set(false);
        let bytes = self.bytes.take();
        let after_the_colon = bytes.splitn(2, |byte| *byte == b':').nth(1).filter(|_| bytes.len() <= MAX_ROW_BYTES);
        // A number's end shows only in the byte after it, which is then on the tape too.
        Ok(after_the_colon
            .and_then(|text| Deserialize::deserialize(&mut serde_json::Deserializer::from_slice(text)).ok()))
    }
}

impl Read for &Tape<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut ahead = self.ahead.borrow_mut();
        let length = if ahead.is_empty() { self.text.borrow_mut().read(buffer)? } else { ahead.read(buffer)? };
        for byte in &mut buffer[..length] {
            self.first.set(self.first.get().or(Some(*byte).filter(|byte| !byte.is_ascii_whitespace())));
            if *byte == b'\n' {
                self.first.set(None);
                self.line.set(self.line() + 1);
            } else if self.first.get().is_some_and(|first| REMARKS.contains(&first.into())) {
                *byte = b' ';
            }
        }
        let mut bytes = self.bytes.borrow_mut();
        if bytes.len() <= MAX_ROW_BYTES {
            bytes.extend(&buffer[..length]);
        } else if !self.is_skimming.get() {
            return Err(io::Error::other(TOO_LONG));
        }
        Ok(length)
    }
}
