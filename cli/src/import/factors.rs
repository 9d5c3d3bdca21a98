//! A person's second factors. One authenticator app can be imported, and the loss of every other factor is reported.

use countersign::internal::operator::import::AuthenticatorSecret;
use serde_json::Value as Json;

use super::field::{Field, names_a_method};
use super::row::{Cell, Row, text_of};
use super::values::Value;
use super::vocabulary::letters;
use super::words::is_among;

/// What a column such as `mfa_method` holds for someone without a factor, and for someone with an app.
const NO_FACTOR: &str = "nomfa disabled inactive unset";
const APP: &str = "totp app authenticator enabled active";

pub struct Factors {
    pub app: Option<AuthenticatorSecret>,
    /// Each factor that the account will lack, by its column.
    pub lost: Vec<String>,
}

impl Row {
    pub(super) fn factors(&self) -> Result<Factors, String> {
        let mut factors = Factors { app: None, lost: Vec::new() };
        if self.is_app_switched_off() {
            // A secret that its owner never scanned would leave them no way to re-authenticate.
            let unused = self.filled().filter(|cell| cell.field == Some(Field::Authenticator));
            factors.lost.extend(unused.map(|cell| format!("{cell}, which the file says is not in use")));
        } else {
            factors.app = self.parsed(Field::Authenticator, |text| {
                AuthenticatorSecret::parse(text)
                    .map_err(|problem| format!("{problem}; --ignore imports the account without it"))
            })?;
        }
        for cell in self.filled().filter(|cell| cell.field == Some(Field::ListedAuthenticator)) {
            match AuthenticatorSecret::parse(&cell.text) {
                Ok(app) if factors.app.is_none() => factors.app = Some(app),
                Ok(_) => factors.lost.push(format!("a further {cell}, since an account has one app")),
                Err(problem) => factors.lost.push(format!("{cell}, which {problem}")),
            }
        }
        let unexplained = self.signs_of_factors().filter(|cell| factors.app.is_none() || !may_describe_an_app(cell));
        factors.lost.extend(unexplained.map(Cell::to_string));
        Ok(factors)
    }

    /// The cells that show a factor without holding a secret that could be imported.
    pub(super) fn signs_of_factors(&self) -> impl Iterator<Item = &Cell> {
        let is_a_sign = |cell: &&Cell| matches!(cell.field, Some(Field::AuthenticatorOn | Field::OtherFactor));
        self.filled().filter(is_a_sign).filter(|cell| says_yes(&cell.text))
    }

    fn is_app_switched_off(&self) -> bool {
        let switches = self.cells.iter().filter(|cell| cell.field == Some(Field::AuthenticatorOn));
        let switches = switches.filter(|cell| !cell.text.is_empty() || cell.key.contains("confirmed"));
        switches.map(|cell| says_yes(&cell.text)).max() == Some(false)
    }
}

/// Anything but a no, an empty list, or JSON that holds only those.
pub fn says_yes(text: &str) -> bool {
    match serde_json::from_str(text) {
        Ok(Json::Array(values)) => values.iter().any(|value| says_yes(&text_of(value))),
        Ok(Json::Object(members)) => members.values().any(|value| says_yes(&text_of(value))),
        _ => {
            !matches!(Value::parse(text), Some(Value::Nothing | Value::Flag(false)))
                && !is_among(&letters(text), NO_FACTOR)
        }
    }
}

/// As `mfa_enabled_at` may, and `passkey_added_at` cannot.
fn may_describe_an_app(cell: &Cell) -> bool {
    !names_a_method(&cell.column) && (Value::parse(&cell.text).is_some() || is_among(&letters(&cell.text), APP))
}
