//! Recovery codes. Each has 120 random bits, so a plain digest of one gives nothing away.

use super::credentials::Credentials;
use crate::base::input::TypedCode;
use crate::base::{Digest, Result, random_bytes};

const COUNT: usize = 10;
/// Without the letters that are mistaken for digits.
const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

impl Credentials {
    /// Returns the new codes, which are shown this once.
    pub(crate) fn replace_recovery_codes(&mut self) -> Result<Vec<String>> {
        let codes = (0..COUNT).map(|_| draw()).collect::<Result<Vec<_>>>()?;
        self.recovery_codes = codes.iter().map(|code| digest(code)).collect();
        Ok(codes)
    }

    /// Whether `typed` was one of the codes. If so, it no longer is.
    pub(crate) fn use_recovery_code(&mut self, typed: &TypedCode) -> bool {
        let typed = digest(typed.0.expose());
        let place = self.recovery_codes.iter().position(|code| *code == typed);
        place.map(|place| self.recovery_codes.remove(place)).is_some()
    }
}

fn draw() -> Result<String> {
    let characters = random_bytes::<24>()?.map(|byte| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]));
    Ok(characters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-"))
}

fn digest(code: &str) -> Digest {
    Digest::of(&code.replace('-', "").replace('o', "0").replace(['i', 'l'], "1"))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    /// 24 places, at each of which all of 32 characters occur.
    #[test]
    fn a_recovery_code_has_120_bits() {
        let codes = Vec::from_iter((0..2000).map(|_| super::draw().unwrap().replace('-', "").into_bytes()));
        let choices = (0..codes[0].len()).map(|place| BTreeSet::from_iter(codes.iter().map(|code| code[place])).len());
        assert_eq!(choices.map(usize::ilog2).sum::<u32>(), 120);
    }
}
