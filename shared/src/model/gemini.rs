//! The Gemini configuration. Its API key is stored encrypted and never shown by the API.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::input::within;
use crate::base::{Error, Result, Secret, tidy};
use crate::platform::{Keyring, Sealed};
use crate::store::{Condition, ItemId, Write};

const KEY_PURPOSE: &str = "the Gemini API key";

/// The Gemini configuration with its key, for your backend. A field that was never set is `None`.
#[derive(Debug)]
#[non_exhaustive]
pub struct GeminiConfig {
    /// Such as `gemini-2.5-pro`.
    pub model: Option<String>,
    /// Decrypted.
    pub api_key: Option<Secret>,
    /// From 0 to 2.
    pub temperature: Option<f64>,
    /// At least 1.
    pub max_output_tokens: Option<u32>,
    /// As it was written.
    pub system_prompt: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Gemini {
    model: Option<String>,
    api_key: Option<Sealed>,
    api_key_last4: Option<String>,
    temperature: Option<f64>,
    max_output_tokens: Option<u32>,
    system_prompt: Option<String>,
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GeminiChange {
    #[serde(default, deserialize_with = "pasted")]
    model: Option<String>,
    /// Empty to remove it.
    #[serde(serialize_with = "whether_it_is_set")]
    api_key: Option<Secret>,
    temperature: Option<f64>,
    max_output_tokens: Option<u32>,
    system_prompt: Option<String>,
}

impl Gemini {
    pub fn view(&self) -> Value {
        json!({
            "model": self.model,
            "hasApiKey": self.api_key.is_some(),
            "apiKeyLast4": self.api_key_last4,
            "temperature": self.temperature,
            "maxOutputTokens": self.max_output_tokens,
            "systemPrompt": self.system_prompt,
        })
    }

    pub async fn changed(self, change: &GeminiChange, data_keys: &Keyring) -> Result<Self> {
        change.check()?;
        let mut changed = Self {
            model: change.model.clone().or(self.model),
            temperature: change.temperature.or(self.temperature),
            max_output_tokens: change.max_output_tokens.or(self.max_output_tokens),
            system_prompt: change.system_prompt.clone().or(self.system_prompt),
            version: self.version + 1,
            ..self
        };
        match change.key() {
            Some("") => (changed.api_key, changed.api_key_last4) = (None, None),
            Some(key) => {
                changed.api_key = Some(data_keys.seal(KEY_PURPOSE, &Secret::new(key)).await?);
                changed.api_key_last4 = key.get(key.len() - 4..).map(str::to_owned);
            }
            None => {}
        }
        Ok(changed)
    }

    /// Stores the result of `changed`, unless someone else has changed the configuration since.
    pub fn save(&self) -> Result<Write> {
        Ok(Write::put(ItemId::gemini(), self)?.only_if(Condition::version(self.version.saturating_sub(1))))
    }

    /// The write that moves the API key to the first data key, if there is one to move.
    pub(crate) async fn resealed(&self, data_keys: &Keyring) -> Result<Option<Write>> {
        let Some(sealed) = &self.api_key else { return Ok(None) };
        let write = Write::on(ItemId::gemini()).only_if(Condition::version(self.version)).add("version", 1);
        data_keys.reseal(KEY_PURPOSE, sealed).await?.map(|sealed| write.set_record("apiKey", &sealed)).transpose()
    }

    pub(crate) async fn reveal(self, data_keys: &Keyring) -> Result<GeminiConfig> {
        let api_key = match &self.api_key {
            Some(sealed) => Some(data_keys.open(KEY_PURPOSE, sealed).await?),
            None => None,
        };
        let Self { model, temperature, max_output_tokens, system_prompt, .. } = self;
        Ok(GeminiConfig { model, api_key, temperature, max_output_tokens, system_prompt })
    }
}

impl GeminiChange {
    fn key(&self) -> Option<&str> {
        self.api_key.as_ref().map(|key| tidy(key.expose()))
    }

    fn check(&self) -> Result<()> {
        let is_word = |text: &str, lengths: std::ops::RangeInclusive<usize>| {
            lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic())
        };
        if json!(self).as_object().is_some_and(|fields| fields.values().all(Value::is_null)) {
            return Err(Error::invalid(
                "model",
                "or one of `apiKey`, `temperature`, `maxOutputTokens` and `systemPrompt` is required",
            ));
        }
        if self.model.as_deref().is_some_and(|model| !is_word(model, 1..=128)) {
            return Err(Error::invalid(
                "model",
                "must be a model's name such as gemini-2.5-pro, of at most 128 characters",
            ));
        }
        // The last four characters are shown, so a shorter key would be given away.
        if self.key().is_some_and(|key| !key.is_empty() && !is_word(key, 8..=1024)) {
            return Err(Error::invalid(
                "apiKey",
                "must be 8 to 1,024 ASCII characters without spaces, or empty to remove the key",
            ));
        }
        // DynamoDB has no numbers as small as JSON's.
        if self.temperature.is_some_and(|temperature| temperature > 0.0 && temperature < 1e-6) {
            return Err(Error::invalid("temperature", "must be 0, or at least 0.000001"));
        }
        within("temperature", self.temperature, 0.0..=2.0)?;
        within("maxOutputTokens", self.max_output_tokens, 1..=1_000_000)
    }
}

fn pasted<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    Ok(Option::<String>::deserialize(deserializer)?.map(|text| tidy(&text).to_owned()))
}

/// Setting a key and removing it are two intents.
fn whether_it_is_set<S: serde::Serializer>(key: &Option<Secret>, serializer: S) -> Result<S::Ok, S::Error> {
    key.as_ref().map(|key| !tidy(key.expose()).is_empty()).serialize(serializer)
}
