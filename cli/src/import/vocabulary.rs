//! What a column's name says of who may get in, going by the words that it is made of.

use unicode_normalization::UnicodeNormalization;

use super::words::{
    AMBIGUOUS, DETAILS, HARMLESS, MILD, OTHER_SUBJECTS, SUSPECT, UNTIL_ACCEPTED, WORDS, Word, is_among,
};

/// What keeps someone out, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bar {
    Deactivated,
    Suspended,
    /// They get no account at all.
    Unverified,
}

/// The value for which a column raises its bar. A time counts as a yes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    Yes,
    No,
    /// As `No`, and an empty cell is always one.
    NoTime,
    Future,
    Past,
    /// Any value but a no, as for a token that is cleared once it has been used.
    Filled,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Sign(Bar, When),
    /// A word such as `active` or `banned`.
    Status,
    /// It only goes with another column, whose name has this in it: `ban_reason` with `banned`.
    Detail(&'static str),
    /// It may be any of these.
    Unclear,
}

/// Shorter words turn up inside others, as `ban` does in `urban`.
const MIN_LETTERS_ANYWHERE: usize = 6;

/// Only a name's letters and digits count, in either case and any width.
pub fn letters(name: &str) -> String {
    name.nfkc().flat_map(char::to_lowercase).filter(|character| character.is_alphanumeric()).collect()
}

/// `None` if it has nothing to do with who may get in.
pub fn meaning(name: &str) -> Option<Meaning> {
    let letters = letters(name);
    for (names, meaning) in [
        (HARMLESS, None),
        (AMBIGUOUS, Some(Meaning::Unclear)),
        (UNTIL_ACCEPTED, Some(Meaning::Sign(Bar::Unverified, When::Filled))),
    ] {
        if is_among(&letters, names) {
            return meaning;
        }
    }
    // No name that is understood is this long, and taking one apart tries every way.
    match (letters.len() <= 48).then(|| split(&letters)).flatten() {
        Some(words) => understood(&words, &letters),
        None => suspected(name, &letters),
    }
}

/// The bar that a status or a role stands for, as `banned` and `ldap_blocked` do.
pub fn bar_named(text: &str) -> Option<Bar> {
    let (letters, parts) = (letters(text), parts(text));
    let is_negated = parts.iter().any(|part| ["not", "non", "no", "never", "un"].contains(&part.as_str()));
    let is_named = |word: &str| {
        word == letters.trim_end_matches("out")
            || ["blocked", "banned", "suspended"].contains(&word)
                && !is_negated
                && parts.iter().any(|part| part == word)
    };
    match vocabulary().find(|(_, word)| is_named(word))?.0 {
        Word::Unverified => Some(Bar::Unverified),
        Word::Deactivated => Some(Bar::Deactivated),
        Word::Suspended => Some(Bar::Suspended),
        _ => None,
    }
}

fn vocabulary() -> impl Iterator<Item = (Word, &'static str)> {
    WORDS.into_iter().flat_map(|(kind, words)| words.split(' ').map(move |word| (kind, word)))
}

fn split(letters: &str) -> Option<Vec<Word>> {
    if letters.is_empty() {
        return Some(Vec::new());
    }
    vocabulary().find_map(|(kind, word)| Some([vec![kind], split(letters.strip_prefix(word)?)?].concat()))
}

fn is_stem(word: Word) -> bool {
    matches!(word, Word::Verified | Word::Unverified | Word::Allowed | Word::Deactivated | Word::Suspended)
}

fn understood(words: &[Word], letters: &str) -> Option<Meaning> {
    let has = |word| words.contains(&word);
    let (ends, is_negated) = (has(Word::Until) || has(Word::Expiry), has(Word::Not));
    let (bar, is_raised_by_yes) = match Vec::from_iter(words.iter().copied().filter(|word| is_stem(*word)))[..] {
        [] if has(Word::Status) && (has(Word::Time) || ends) => return None,
        [] if has(Word::Status) && has(Word::Address) => (Bar::Unverified, false),
        [] if has(Word::Status) => return Some(Meaning::Status),
        [] if has(Word::Expiry) && !has(Word::Address) => return Some(Meaning::Sign(Bar::Deactivated, When::Past)),
        [] => return None,
        [Word::Verified] if ends => return Some(Meaning::Detail("")),
        [Word::Verified] => (Bar::Unverified, false),
        [Word::Unverified] => (Bar::Unverified, true),
        // It may be about sending them mail.
        [_] if has(Word::Address) => return Some(Meaning::Unclear),
        [Word::Allowed] => (Bar::Deactivated, false),
        [Word::Deactivated] => (Bar::Deactivated, true),
        [Word::Suspended] => (Bar::Suspended, true),
        _ => return Some(Meaning::Unclear),
    };
    let when = match (is_raised_by_yes != is_negated, ends) {
        (true, true) => When::Future,
        (false, true) => When::Past,
        // It holds the day on which the account will run out.
        (true, false) if has(Word::Time) && letters.contains("expired") => When::Past,
        (true, false) => When::Yes,
        (false, false) if has(Word::Time) || bar == Bar::Unverified => When::NoTime,
        (false, false) => When::No,
    };
    Some(Meaning::Sign(bar, when))
}

/// For a name with words that are not in the vocabulary.
fn suspected(name: &str, letters: &str) -> Option<Meaning> {
    let parts = parts(name);
    let has = |word: &str| {
        parts.iter().any(|part| part == word) || word.len() >= MIN_LETTERS_ANYWHERE && letters.contains(word)
    };
    let is_telling = |(kind, word): &(Word, &str)| {
        (is_stem(*kind) || matches!(kind, Word::Status | Word::Expiry)) && !["can", "allow"].contains(word) && has(word)
    };
    let found = Vec::from_iter(vocabulary().filter(is_telling));
    if found.is_empty() && !SUSPECT.split(' ').any(|root| letters.contains(root)) {
        return None;
    }
    let begins_a_word = |subject: &&str| {
        subject.len() >= MIN_LETTERS_ANYWHERE
            || parts.iter().any(|part| part.trim_start_matches("is").starts_with(subject))
    };
    let subject_at = OTHER_SUBJECTS.split(' ').filter(begins_a_word).filter_map(|subject| letters.find(subject)).min();
    // `notifications_disabled`, but not `disabled_for_billing`.
    let is_excused = |word: &str| MILD.contains(&word) && subject_at.is_some_and(|at| Some(at) < letters.find(word));
    let shuts_out =
        found.iter().find(|(kind, word)| matches!(kind, Word::Deactivated | Word::Suspended) && !is_excused(word));
    let is_detail = DETAILS.split(' ').any(|word| has(word) || letters.ends_with(word))
        || letters.ends_with("sentat")
        || letters.starts_with("last");
    let is = |kind| found.iter().any(|(found, _)| *found == kind);
    match shuts_out {
        Some((_, word)) if is_detail || letters.ends_with("id") => Some(Meaning::Detail(&word[..3])),
        Some(_) => Some(Meaning::Unclear),
        None if subject_at.is_some() => None,
        None if is_detail && is(Word::Verified) => Some(Meaning::Detail("")),
        None if is_detail && letters.starts_with("approv") => Some(Meaning::Detail("approv")),
        // `token_expires_at` and `active_team_id`, but not `status_code` or `status_id`.
        None if is_detail && (is(Word::Expiry) || is(Word::Status) && !letters.ends_with("code")) => None,
        None if letters.starts_with("active") && letters.ends_with("id") => None,
        None => Some(Meaning::Unclear),
    }
}

/// As punctuation and capitals divide it.
pub fn parts(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for character in name.chars() {
        spaced.extend((character.is_uppercase() && after_lower).then_some(' '));
        spaced.push(character);
        after_lower = character.is_lowercase();
    }
    spaced.to_lowercase().split(|character: char| !character.is_alphanumeric()).map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_mean_the_same_in_any_letter_case() {
        let sign = |bar, when| Some(Meaning::Sign(bar, when));
        for (names, expected) in [
            (
                "email_verified emailVerified email_verified_at email_confirmed_at confirmed_at EmailConfirmed verified \
                 is_verified _verified activated_at activation_state date_confirmed email_status verified_email",
                sign(Bar::Unverified, When::NoTime),
            ),
            ("unverified is_not_confirmed", sign(Bar::Unverified, When::Yes)),
            (
                "active is_enabled accountEnabled approved can_login account_non_expired",
                sign(Bar::Deactivated, When::No),
            ),
            ("approved_at", sign(Bar::Deactivated, When::NoTime)),
            ("disabled deleted_at discarded_at softDeleted del_flag archived_on", sign(Bar::Deactivated, When::Yes)),
            ("valid_until account_expires expiry_date expired_at active_to", sign(Bar::Deactivated, When::Past)),
            ("disabled_until", sign(Bar::Deactivated, When::Future)),
            ("banned locked_at IsLockedOut block spam prohibit_login suspended_since", sign(Bar::Suspended, When::Yes)),
            ("accountNonLocked", sign(Bar::Suspended, When::No)),
            (
                "banned_until banExpires LockoutEnd LockoutEndDateUtc lock_expires_at lockUntil suspended_till",
                sign(Bar::Suspended, When::Future),
            ),
            ("status state account_state UserStatus cognito:user_status", Some(Meaning::Status)),
            ("LastLockoutDate last_locked_at", Some(Meaning::Detail("loc"))),
            ("ban_reason banned_by", Some(Meaning::Detail("ban"))),
            ("confirmation_token confirmation_sent_at verification_expires_at", Some(Meaning::Detail(""))),
            (
                "kyc_verified_at shadow_banned suspended_for_billing disabled_for_billing userAccountControl \
                 activation has_access aasm_state status_id status_code account_standing is_restricted email_blocked \
                 portal_enabled on_hold gesperrt deletion_requested_at needs_verification",
                Some(Meaning::Unclear),
            ),
            (
                "created_at last_sign_in_at last_active_at PhoneNumberConfirmed phone_confirmed_at LockoutEnabled \
                 unlock_token unconfirmed_email email_change_confirm_status lock_version password_expired \
                 credentials_non_expired notifications_disabled subscription_status active_team_id bank_account urban \
                 real_estate model clock token_expires_at status_changed_at is_sso_user is_staff date_joined end_date",
                None,
            ),
        ] {
            for name in names.split(' ').flat_map(|name| [name.to_owned(), name.to_uppercase()]) {
                assert_eq!(meaning(&name), expected, "{name}");
            }
        }
    }
}
