//! From a file's bytes to UTF-8 with one kind of line end.

use std::fs::File;
use std::io::{self, Read, Seek};

use anyhow::{Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

const CHUNK: usize = 64 * 1024;
/// How much text with non-ASCII bytes a guess rests on.
const EVIDENCE_BYTES: usize = 1024 * 1024;

/// The encoding, and whether it is a guess.
pub fn detect(file: &mut File, given: Option<&'static Encoding>) -> Result<(&'static Encoding, bool)> {
    let mut start = Vec::new();
    file.take(4).read_to_end(&mut start)?;
    ensure!(
        ![b"PK\x03\x04", b"\xd0\xcf\x11\xe0"].iter().any(|magic| start == *magic) && !start.starts_with(b"\x1f\x8b"),
        "it is a workbook or an archive; unpack it, or save it as CSV"
    );
    ensure!(start != b"\xff\xfe\0\0" && start != b"\0\0\xfe\xff", "it is in UTF-32; save it as UTF-8");
    let unmarked = match start[..] {
        [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
        _ => None,
    };
    match Encoding::for_bom(&start).map(|(marked, _)| marked).or(given).or(unmarked) {
        Some(encoding) => Ok((encoding, false)),
        None if is_mostly_utf8(file)? => Ok((UTF_8, false)),
        None => Ok((guess(file)?, true)),
    }
}

/// A few stray bytes spoil their own rows. They must not turn every other accent into two letters.
fn is_mostly_utf8(file: &mut File) -> io::Result<bool> {
    let (mut decoder, mut text) = (UTF_8.new_decoder(), String::with_capacity(4 * CHUNK));
    let mut lead = 0_i64;
    chunks(file, |chunk| {
        text.clear();
        let _ = decoder.decode_to_string(chunk, &mut text, chunk.is_empty());
        if !text.is_ascii() {
            let beyond_ascii = text.chars().filter(|character| !character.is_ascii());
            lead += beyond_ascii.map(|character| if character == '\u{fffd}' { -1 } else { 1 }).sum::<i64>();
        }
    })?;
    Ok(lead >= 0)
}

fn guess(file: &mut File) -> io::Result<&'static Encoding> {
    let (mut detector, mut fed) = (EncodingDetector::new(Iso2022JpDetection::Deny), 0);
    chunks(file, |chunk| {
        // An unbroken stretch, because a gap could fall inside a character.
        if fed < EVIDENCE_BYTES && detector.feed(chunk, chunk.is_empty()) {
            fed += chunk.len();
        }
    })?;
    Ok(detector.guess(None, Utf8Detection::Deny))
}

/// The whole file, and then an empty chunk.
fn chunks(file: &mut File, mut each: impl FnMut(&[u8])) -> io::Result<()> {
    file.rewind()?;
    let mut buffer = vec![0; CHUNK];
    loop {
        let length = file.read(&mut buffer)?;
        each(&buffer[..length]);
        if length == 0 {
            return Ok(());
        }
    }
}

/// Bytes that are not valid become U+FFFD. The last line always has its end.
pub fn decode(bytes: impl Read, encoding: &'static Encoding) -> impl Read {
    let text = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(bytes);
    LineEnds { text: text.chain(&b"\n"[..]), after_return: false }
}

struct LineEnds<R> {
    text: R,
    after_return: bool,
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, mut kept) = (self.text.read(buffer)?, 0);
            for place in 0..length {
                let byte = buffer[place];
                if !(self.after_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}
