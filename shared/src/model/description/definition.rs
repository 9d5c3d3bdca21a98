//! What an action is called, who may take it, and how it reads.

use super::detail::Description;
use super::list;
use super::masks::Masks;
use super::names::Reader;
use super::sheet::Sheet;
use super::summary;
use crate::base::Result;
use crate::model::intent::Intent;
use crate::model::secrets::Secrets;
use crate::model::settings::CustomAction;

#[derive(Clone, Copy)]
pub struct Definition {
    pub name: &'static str,
    /// `None` lets anyone who is signed in act on their own account.
    pub permission: Option<&'static str>,
    pub target_type: &'static str,
    /// The sentence that the person approves. `summary.rs` lists the placeholders.
    pub summary: &'static str,
    /// Labels the params, and says what they replace and whether it can be taken back.
    pub describe: fn(&mut Sheet<'_>) -> Result<()>,
}

/// How one action, built in or the adopter's, is put into words.
pub(crate) enum Wording {
    BuiltIn(Definition),
    Custom(CustomAction),
}

impl Wording {
    pub fn permission(&self) -> Option<&str> {
        match self {
            Self::BuiltIn(definition) => definition.permission,
            Self::Custom(custom) => custom.permission.as_deref(),
        }
    }

    pub fn target_type(&self) -> &'static str {
        match self {
            Self::BuiltIn(definition) => definition.target_type,
            Self::Custom(_) => "custom",
        }
    }

    /// For a reader who holds the action's permission. `notes` are labels and texts that stand above the target.
    pub fn describe(
        &self,
        intent: &Intent,
        reader: &Reader<'_>,
        notes: &[(&str, Option<&str>)],
    ) -> Result<Description> {
        let (mut each, mut sentence) = (Vec::new(), None);
        for one in intent.each().iter().flatten().filter(|_| self.target_type() == "user") {
            let sheet = self.sheet(one, reader, notes)?;
            sentence = sheet.sentence_for_lists;
            each.push(sheet.finish()?);
        }
        let Some(sentence) = sentence else { return self.sheet(intent, reader, notes)?.finish() };
        let users = if each.len() == 1 { "1 user".to_owned() } else { format!("{} users", each.len()) };
        Ok(list::merged(
            summary::render(&sentence.replace("{users}", &users), intent, reader, &Masks::default())?,
            &each,
        ))
    }

    fn sheet<'a>(
        &self,
        intent: &'a Intent,
        reader: &'a Reader<'a>,
        notes: &[(&str, Option<&str>)],
    ) -> Result<Sheet<'a>> {
        let mut sheet = match self {
            // The field rules are about the adopter's data, which only their own actions carry.
            Self::BuiltIn(definition) => Sheet::new(reader, intent, Masks::default(), definition.summary),
            Self::Custom(custom) => {
                let secrets = Secrets::among(&intent.params, custom);
                let masks = Masks { hidden: reader.grants.hidden_fields.clone(), secrets };
                Sheet::new(reader, intent, masks, &custom.summary)
            }
        };
        notes.iter().for_each(|(label, text)| sheet.quote(label, *text));
        sheet.name_target(self.target_type())?;
        match self {
            Self::BuiltIn(definition) => (definition.describe)(&mut sheet)?,
            Self::Custom(custom) => {
                custom.labels.iter().flatten().try_for_each(|(name, label)| sheet.label_as_given(name, label))?;
                if custom.destructive == Some(true) {
                    sheet.destructive(in_words(&intent.action));
                }
            }
        }
        Ok(sheet)
    }
}

/// `send_payout` and `sendPayout` become "Send payout".
fn in_words(action: &str) -> String {
    let mut words = String::new();
    for (before, character) in [' '].into_iter().chain(action.chars()).zip(action.chars()) {
        if before.is_ascii_lowercase() && character.is_ascii_uppercase() {
            words.push(' ');
        }
        words.push(if character.is_ascii_alphanumeric() { character.to_ascii_lowercase() } else { ' ' });
    }
    let words = Vec::from_iter(words.split_whitespace()).join(" ");
    words.split_at_checked(1).map_or_else(|| action.to_owned(), |(first, rest)| first.to_uppercase() + rest)
}
