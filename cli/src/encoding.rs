//! From a file's bytes to UTF-8 text with one kind of line end. No encoding is ever guessed.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

const CHUNK_BYTES: usize = 32 * 1024;

/// The option of every command that reads a file.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct Decoding {
    /// Such as windows-1252 or shift_jis, for input that is not UTF-8 and has no byte-order mark
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    encoding: Option<&'static Encoding>,
}

impl Decoding {
    /// Reading fails at the first bytes that are not valid, with their line and the remedy.
    pub fn reader(self, bytes: impl Read) -> impl Read {
        Text {
            bytes: BufReader::new(bytes),
            // A byte-order mark overrules the encoding.
            decoder: self.encoding.unwrap_or(UTF_8).new_decoder(),
            decoded: Cursor::default(),
            line: 1,
            previous: None,
            has_ended: false,
        }
    }
}

fn encoding_named(label: &str) -> Result<&'static Encoding, &'static str> {
    let label = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("not a known encoding; try one such as windows-1252")
}

struct Text<R> {
    bytes: BufReader<R>,
    decoder: Decoder,
    decoded: Cursor<Vec<u8>>,
    line: u64,
    /// The last byte that was decoded.
    previous: Option<u8>,
    has_ended: bool,
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && !self.has_ended {
            self.decode_a_chunk()?;
        }
        self.decoded.read(buffer)
    }
}

impl<R: Read> Text<R> {
    fn decode_a_chunk(&mut self) -> io::Result<()> {
        let bytes = self.bytes.fill_buf()?;
        self.has_ended = bytes.is_empty();
        let mut chunk = vec![0; CHUNK_BYTES];
        let (outcome, read, written) =
            self.decoder.decode_to_utf8_without_replacement(bytes, &mut chunk, self.has_ended);
        self.bytes.consume(read);
        chunk.truncate(written);
        // NUL is valid in every encoding, so nothing else would tell the user what is wrong with such a file.
        if self.previous.is_none() && chunk.iter().take(2).any(|byte| *byte == 0) {
            return Err(io::Error::other(
                "line 1 has NUL bytes, as in UTF-32 or in UTF-16 without a byte-order mark. Save it as UTF-8, or name \
                 its encoding, such as --encoding utf-16le",
            ));
        }
        self.decoded = Cursor::new(self.with_plain_line_ends(chunk));
        if matches!(outcome, DecoderResult::Malformed(..)) {
            return Err(io::Error::other(format!(
                "line {} is not valid {}. Save it as UTF-8, or name its encoding, such as --encoding windows-1252",
                self.line,
                self.decoder.encoding().name()
            )));
        }
        Ok(())
    }

    fn with_plain_line_ends(&mut self, mut chunk: Vec<u8>) -> Vec<u8> {
        chunk.retain_mut(|byte| {
            let follows_a_return = self.previous.replace(*byte) == Some(b'\r');
            if *byte == b'\n' && follows_a_return {
                return false;
            }
            if matches!(*byte, b'\r' | b'\n') {
                *byte = b'\n';
                self.line += 1;
            }
            true
        });
        chunk
    }
}
