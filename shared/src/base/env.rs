//! Environment variables. A bad value stops the process with the variable's name.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use url::Url;

/// A variable is missing or cannot be used. The message names it and never quotes a secret.
#[derive(Debug, thiserror::Error)]
#[error("{variable} {problem}")]
pub struct ConfigError {
    variable: String,
    problem: String,
}

impl ConfigError {
    #[doc(hidden)]
    pub fn new(variable: &str, problem: impl std::fmt::Display) -> Self {
        Self { variable: variable.to_owned(), problem: problem.to_string() }
    }
}

/// A set of environment variables. An empty one counts as unset, because a SAM template has to
/// declare every variable that `sam local` may fill in.
#[derive(Clone, Default)]
pub struct Env(pub BTreeMap<String, String>);

impl Env {
    pub fn from_process() -> Self {
        let lossy = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
        Self(std::env::vars_os().map(|(name, value)| (lossy(name), lossy(value))).collect())
    }

    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        self.0.insert(name.to_owned(), value.into());
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn require(&self, name: &str) -> Result<&str, ConfigError> {
        self.get(name).ok_or_else(|| ConfigError::new(name, "is not set"))
    }

    pub fn list(&self, name: &str) -> impl Iterator<Item = &str> {
        self.get(name).unwrap_or_default().split([',', ' ']).filter(|entry| !entry.is_empty())
    }

    pub fn url(&self, name: &str) -> Result<Option<Url>, ConfigError> {
        self.get(name).map(|text| parse_url(name, text)).transpose()
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>, ConfigError> {
        let Some(text) = self.get(name) else { return Ok(None) };
        match choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)) {
            Some((_, value)) => Ok(Some(*value)),
            None => {
                let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
                Err(ConfigError::new(name, format!("must be one of: {}", words.join(", "))))
            }
        }
    }

    pub(crate) fn number<T>(&self, name: &str, range: RangeInclusive<T>) -> Result<Option<T>, ConfigError>
    where
        T: std::str::FromStr + PartialOrd + std::fmt::Display,
    {
        let problem =
            || ConfigError::new(name, format!("must be a whole number from {} to {}", range.start(), range.end()));
        self.get(name)
            .map(|text| text.parse().ok().filter(|number| range.contains(number)).ok_or_else(problem))
            .transpose()
    }

    pub(crate) fn word(&self, name: &str) -> Result<Option<String>, ConfigError> {
        match self.get(name) {
            Some(text) if !text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte)) => {
                Err(ConfigError::new(name, "may hold only letters, digits, '_', '.' and '-'"))
            }
            text => Ok(text.map(str::to_owned)),
        }
    }

    pub(crate) fn origins(&self, name: &str) -> Result<Vec<String>, ConfigError> {
        self.list(name).map(|text| Ok(parse_url(name, text)?.origin().ascii_serialization())).collect()
    }
}

fn parse_url(name: &str, text: &str) -> Result<Url, ConfigError> {
    Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https") && !text.contains('*'))
        .ok_or_else(|| ConfigError::new(name, "must be a URL such as https://app.example.com, without wildcards"))
}
