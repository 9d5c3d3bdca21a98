//! Which params of a custom action are secrets.

use std::collections::BTreeSet;

use serde_json::Value;

use super::settings::CustomAction;
use crate::base::input::{FieldNames, Object};

/// A word that ends with one of these means a secret, as `newpassword` does.
const ENDINGS: &str = "password passwd passphrase passcode pwd secret apikey privatekey secretkey credential cvv cvc \
    accesstoken refreshtoken authtoken apitoken bearertoken sessiontoken resettoken idtoken bottoken githubtoken \
    gitlabtoken slacktoken deploytoken webhooktoken accesskey sshkey signingkey encryptionkey masterkey recoverycode \
    backupcode secretvalue secretstring";
/// These mean one only where nothing but `QUALIFIERS` stands beside them: `new_pin` does, and `boarding_pass` does not.
const SHORT_NAMES: &str = "pass pin pw";
const QUALIFIERS: &str = "new old current user your admin root db database smtp ftp ssh wifi login account";
/// The words of a form's field in which a secret is typed a second time.
const REPETITIONS: &str = "confirm confirmation repeat again retype reenter verify";
/// A name that ends with one of these tells something about a secret, as `secret_name` does.
const DESCRIPTORS: &str =
    "id name arn path file label type kind version count length age day policy scope expiry expire at";

/// The names of the secrets in one intent's params, at any depth.
#[derive(Default)]
pub(crate) struct Secrets(BTreeSet<String>);

impl Secrets {
    pub fn among(params: &Object, action: &CustomAction) -> Self {
        let listed = FieldNames::from_iter(action.secrets.iter().flatten());
        let shown = FieldNames::from_iter(action.shown.iter().flatten());
        let mut names = BTreeSet::new();
        params.iter().for_each(|(name, value)| collect_names(name, value, &mut names));
        names.retain(|name| !is_listed(&shown, name));

        let is_secret = |name: &str| is_listed(&listed, name) || means_a_secret(name);
        let has_secret = names.iter().any(|name| is_secret(name));
        names.retain(|name| is_secret(name) || has_secret && is_a_repetition(name));
        Self(names.into_iter().map(str::to_owned).collect())
    }

    pub fn include(&self, name: &str, value: &Value) -> bool {
        self.0.contains(name) && can_be_secret(value)
    }
}

/// The outermost values for which `is_wanted` holds, at any depth, each with its name.
pub(crate) fn values_where(params: &mut Object, is_wanted: impl Fn(&str, &Value) -> bool) -> Vec<(&str, &mut Value)> {
    let mut found = Vec::new();
    let mut pending = Vec::from_iter(params.iter_mut().map(|(name, value)| (Some(name.as_str()), value)));
    while let Some((name, value)) = pending.pop() {
        if let Some(name) = name.filter(|name| is_wanted(name, value)) {
            found.push((name, value));
            continue;
        }
        match value {
            Value::Object(fields) => {
                pending.extend(fields.iter_mut().map(|(name, value)| (Some(name.as_str()), value)))
            }
            Value::Array(values) => pending.extend(values.iter_mut().map(|value| (None, value))),
            _ => {}
        }
    }
    found
}

/// A switch such as `"resetPassword": true`, or a field that was left empty, gives nothing away.
fn can_be_secret(value: &Value) -> bool {
    !(value.is_null() || value.is_boolean() || value == "")
}

fn collect_names<'a>(name: &'a str, value: &'a Value, names: &mut BTreeSet<&'a str>) {
    names.extend(can_be_secret(value).then_some(name));
    match value {
        Value::Object(fields) => fields.iter().for_each(|(name, value)| collect_names(name, value, names)),
        Value::Array(values) => values.iter().for_each(|value| collect_names(name, value, names)),
        _ => {}
    }
}

/// A form may wrap a field's own name, as `user[code]`, `code[]` and `form-0-code` wrap `code`.
fn is_listed(list: &FieldNames, name: &str) -> bool {
    let own = name.rsplit(['[', ']', '.', '-']).find(|part| !part.chars().all(|character| character.is_ascii_digit()));
    list.contains(name) || own.is_some_and(|own| list.contains(own))
}

fn means_a_secret(name: &str) -> bool {
    let words = words_of(name);
    if words.last().is_some_and(|last| is_in(DESCRIPTORS, last)) {
        return false;
    }
    let pairs = words.windows(2).map(<[String]>::concat);
    let is_plain = |word: String| {
        let singular = word.strip_suffix('s').unwrap_or(&word);
        ENDINGS.split(' ').any(|ending| singular.ends_with(ending))
            || word.strip_prefix("password").is_some_and(|rest| is_in(REPETITIONS, rest) || is_in(QUALIFIERS, rest))
    };
    let rest = Vec::from_iter(words.iter().filter(|word| !is_in(QUALIFIERS, word) && !is_in(REPETITIONS, word)));
    words.iter().cloned().chain(pairs).any(is_plain) || matches!(rest[..], [only] if is_in(SHORT_NAMES, only))
}

fn is_a_repetition(name: &str) -> bool {
    let words = words_of(name);
    words.iter().any(|word| is_in(REPETITIONS, word))
        && words.iter().all(|word| is_in(REPETITIONS, word) || is_in(QUALIFIERS, word))
}

/// In the singular or the plural.
fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| word == known || word.strip_suffix('s') == Some(known))
}

/// `user[newPassword1]` has the words user, new and password.
fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, character) in [' '].into_iter().chain(name.chars()).zip(name.chars()) {
        if before.is_lowercase() && character.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if character.is_alphabetic() { character } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
