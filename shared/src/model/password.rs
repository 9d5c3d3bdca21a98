//! Hashing, checking and choosing passwords.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use argon2::password_hash::{PasswordVerifier, phc};
use argon2::{Algorithm, Argon2, Block, Params, Version};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;

use super::pbkdf2::Pbkdf2;
use crate::base::input::{Email, Password};
use crate::base::{Code, Digest, Error, Result, random_bytes};

const MEMORY_KIB: u32 = 19 * 1024;
const PASSES: u32 = 2;
const CURRENT_PREFIX: &str = "$argon2id$v=19$m=19456,t=2,p=1$";
const HASH_BYTES: usize = 32;
/// Each takes its memory. A function hashes one password at a time anyway, but the local server has many callers.
static AT_ONCE: Semaphore = Semaphore::const_new(2);
const MIN_CHARACTERS: usize = 12;
const CONTEXT: [&str; 5] = ["countersign", "admin", "administrator", "superadmin", "sudo"];
/// Django's label for a bcrypt hash of the password's SHA-256 digest.
pub(crate) const PREHASHED: &str = "bcrypt_sha256$";

/// An Argon2 hash in PHC form, or an imported bcrypt or PBKDF2 hash.
#[derive(Clone, Serialize, Deserialize)]
pub struct PasswordHash(pub(crate) String);

impl PasswordHash {
    /// Hashes a password that someone has just chosen, if it is good enough.
    pub async fn choose(field: &str, password: &Password, email: &Email) -> Result<Self> {
        Self::require_strong(field, password, email)?;
        Self::of(password).await
    }

    pub(crate) fn require_strong(field: &str, password: &Password, email: &Email) -> Result<()> {
        match weakness(&normalised(password), email) {
            Some(weakness) => Err(Error::new(Code::WeakPassword, format!("`{field}` {weakness}."))),
            None => Ok(()),
        }
    }

    pub async fn of(password: &Password) -> Result<Self> {
        tracing::debug!("hashing a new password");
        let password = normalised(password);
        off_thread(move || {
            let salt = random_bytes::<16>()?;
            let [salt, hash] =
                [&salt[..], &argon2id(&password, &salt)?].map(|bytes| BASE64_STANDARD_NO_PAD.encode(bytes));
            Ok(Self(format!("{CURRENT_PREFIX}{salt}${hash}")))
        })
        .await
    }

    /// Without a hash it does the same work against one that nothing matches, so that the time taken
    /// does not tell whether there is an account.
    pub(crate) async fn check(hash: Option<&Self>, password: &Password) -> Result<bool> {
        let decoy = || Self(format!("{CURRENT_PREFIX}{}${}", "A".repeat(22), "A".repeat(43)));
        let stored = hash.cloned().unwrap_or_else(decoy);
        // Another system may have hashed the password as it was typed.
        let (normal, typed) = (normalised(password), password.0.expose().to_owned());
        let matched =
            off_thread(move || Ok(stored.matches(&normal)? || typed != normal && stored.matches(&typed)?)).await?;
        Ok(matched && hash.is_some())
    }

    /// The hash to store in place of an imported one, now that the password is known to be right.
    pub(crate) async fn upgrade(hash: Option<&Self>, password: &Password) -> Result<Option<Self>> {
        match hash {
            Some(hash) if !hash.0.starts_with(CURRENT_PREFIX) => Self::of(password).await.map(Some),
            _ => Ok(None),
        }
    }

    fn matches(&self, password: &str) -> Result<bool> {
        let damaged = || Error::internal("a stored password hash is malformed");
        if self.0.starts_with("$2") {
            // It covers only 72 bytes, as it did in the old system. Its replacement covers the whole password.
            return bcrypt::verify(password, &self.0).map_err(|_| damaged());
        }
        if let Some(hash) = self.0.strip_prefix(PREHASHED) {
            return bcrypt::verify(Digest::of(password).as_str(), hash).map_err(|_| damaged());
        }
        if self.0.starts_with("$pbkdf2") {
            return Ok(Pbkdf2::stored(&self.0).ok_or_else(damaged)?.matches(password));
        }
        let hash = phc::PasswordHash::new(&self.0).map_err(|_| damaged())?;
        match (&hash.salt, &hash.hash) {
            (Some(salt), Some(expected)) if self.0.starts_with(CURRENT_PREFIX) && expected.len() == HASH_BYTES => {
                Ok(argon2id(password, salt.as_ref())?.ct_eq(expected.as_bytes()).into())
            }
            _ => Ok(Argon2::default().verify_password(password.as_bytes(), &hash).is_ok()),
        }
    }
}

/// Keeps its working memory for the next call. Allocating 19 MiB each time costs page faults, and
/// fragments the heap to several times that size.
fn argon2id(password: &str, salt: &[u8]) -> Result<[u8; HASH_BYTES]> {
    static SPARE: Mutex<Vec<Vec<Block>>> = Mutex::new(Vec::new());
    let spare = || SPARE.lock().unwrap_or_else(PoisonError::into_inner);
    let params = Params::new(MEMORY_KIB, PASSES, 1, Some(HASH_BYTES)).map_err(Error::internal)?;
    let kept = spare().pop();
    let (mut memory, mut hash) = (kept.unwrap_or_else(|| vec![Block::new(); params.block_count()]), [0; HASH_BYTES]);
    Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
        .hash_password_into_with_memory(password.as_bytes(), salt, &mut hash, &mut memory)
        .map_err(Error::internal)?;
    // The first blocks are one fast hash away from the password, but the second pass has overwritten them.
    spare().push(memory);
    Ok(hash)
}

/// Keyboards differ in whether they send "é" as one character or as two.
fn normalised(password: &Password) -> String {
    password.0.expose().nfc().collect()
}

fn weakness(password: &str, email: &Email) -> Option<&'static str> {
    let lower = password.to_lowercase();
    if password.chars().count() < MIN_CHARACTERS {
        Some("must be at least 12 characters long")
    } else if lower.trim() == email.as_str() || lower.trim() == email.local_part() {
        Some("must not be your email address")
    } else if is_common(password)
        || is_common(lower.trim())
        || is_pattern(lower.trim())
        || is_from_context(&lower, email)
    {
        Some("is too common or too easy to guess; try a few unrelated words")
    } else {
        None
    }
}

fn is_common(password: &str) -> bool {
    passwords::analyzer::is_common_password(password)
}

/// A word that anyone who attacks this account would try, with only digits and marks around it.
fn is_from_context(password: &str, email: &Email) -> bool {
    let letters = |text: &str| String::from_iter(text.chars().filter(|character| character.is_alphabetic()));
    let domain = email.as_str().rsplit('@').next().unwrap_or_default();
    let own = [email.local_part(), domain, domain.split('.').next().unwrap_or_default()].map(letters);
    let is_tried = |word: &str| CONTEXT.contains(&word) || own.iter().any(|own| own == word);
    // Without letters it is no word. With many other characters, those are the secret.
    let word = letters(password);
    !word.is_empty() && is_tried(&word) && password.chars().count() - word.chars().count() <= 8
}

/// What people do to stretch a bad password to twelve characters: repeat it, run along the keyboard,
/// or count after it.
fn is_pattern(password: &str) -> bool {
    const RUNS: [&str; 3] = ["01234567890123456789012", "abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjklzxcvbnm"];
    let in_run =
        |text: &str| RUNS.iter().any(|run| run.contains(text) || run.contains(&text.chars().rev().collect::<String>()));
    let repeats = |unit: &str| unit.repeat(password.len() / unit.len()) == password;
    let unit = (1..=password.len() / 2).filter_map(|length| password.get(..length)).find(|unit| repeats(unit));
    let unadorned = password.trim_end_matches(|character: char| character.is_ascii_punctuation());
    let stem = unadorned.trim_end_matches(|character: char| character.is_ascii_digit());
    password.chars().collect::<BTreeSet<_>>().len() < 3
        || in_run(password)
        || unit.is_some_and(|unit| unit.len() < 6 || is_common(unit))
        || is_common(stem) && in_run(&unadorned[stem.len()..])
}

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let turn = AT_ONCE.acquire().await.map_err(Error::internal)?;
    // The turn goes with the work, which outlives a caller that gives up.
    tokio::task::spawn_blocking(move || (work(), turn).0).await.map_err(Error::internal)?
}

#[cfg(test)]
mod tests {
    use super::*;

    fn password(text: &str) -> Password {
        Password::try_from(text.to_owned()).unwrap()
    }

    #[tokio::test]
    async fn a_password_is_neither_trimmed_nor_cut_but_its_accents_are_one() {
        let long = format!(" caf\u{e9} {}", "x".repeat(200));
        let hash = PasswordHash::of(&password(&long)).await.unwrap();
        assert!(hash.0.starts_with(CURRENT_PREFIX));
        for (typed, right) in [
            (long.as_str(), true),
            (&long.replace('\u{e9}', "e\u{301}"), true),
            (long.trim(), false),
            (&long[..100], false),
        ] {
            assert_eq!(PasswordHash::check(Some(&hash), &password(typed)).await.unwrap(), right, "{typed:?}");
        }
    }

    #[tokio::test]
    async fn hashes_agree_with_the_librarys_own_in_both_directions_in_used_memory() {
        use argon2::PasswordHasher;
        for text in ["lantern mosaic tide", "copper meadow violin"] {
            let ours = PasswordHash::of(&password(text)).await.unwrap();
            Argon2::default().verify_password(text.as_bytes(), ours.0.as_str()).unwrap();
            let theirs = PasswordHash(Argon2::default().hash_password(text.as_bytes()).unwrap().to_string());
            assert!(theirs.0.starts_with(CURRENT_PREFIX));
            assert_eq!([text, "something else"].map(|typed| theirs.matches(typed).unwrap()), [true, false]);
        }
    }

    #[tokio::test]
    async fn bcrypt_covers_72_bytes_and_its_replacement_the_whole_password() {
        // The 72nd byte falls inside a character.
        let start = format!("{}é", "k".repeat(71));
        let (whole, other) = (format!("{start} the rest"), format!("{start} another"));
        let old = PasswordHash(bcrypt::hash(&whole.as_bytes()[..72], 4).unwrap());
        assert_eq!([&whole, &other, &start[..71]].map(|typed| old.matches(typed).unwrap()), [true, true, false]);
        let new = PasswordHash::upgrade(Some(&old), &password(&whole)).await.unwrap().unwrap();
        assert_eq!([&whole, &other].map(|typed| new.matches(typed).unwrap()), [true, false]);
    }

    #[test]
    fn a_word_of_the_product_or_of_the_address_is_no_password() {
        let email = Email::parse("sam.smith@northwind.example").unwrap();
        for weak in ["Countersign2026!", "Super_Admin_1", "SamSmith1984!", "Northwind#2026", "northwind.example1"] {
            assert!(weakness(weak, &email).is_some(), "{weak}");
        }
        for fine in ["countersign the blue ledger", "admin 8402-6193-7754"] {
            assert_eq!(weakness(fine, &email), None, "{fine}");
        }
    }

    #[test]
    fn weak_passwords_are_told_from_plain_ones() {
        let email = Email::parse("sam.smith@example.com").unwrap();
        for weak in [
            "short",
            "éééééééééé1",
            "password1234",
            "Password123456!",
            "passwordpassword",
            "123456789012",
            "qwertyuiopas",
            "aaaaaaaaaaaa",
            "abcabcabcabc",
            "Sam.Smith@example.com",
            "            ",
        ] {
            assert!(weakness(weak, &email).is_some(), "{weak}");
        }
        for fine in ["lantern mosaic tide", "alllowercaseletters", "840261937754", "правильный конь"] {
            assert_eq!(weakness(fine, &email), None, "{fine}");
        }
    }
}
