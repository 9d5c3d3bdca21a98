//! A description while it is being made. An action can label a param, say what it replaces, and add to it. It has
//! no way to leave one out: what it does not mention is shown under its own name.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::call;
use super::detail::{Description, Detail, label_of};
use super::masks::Masks;
use super::names::{self, Kind, Reader};
use super::rule;
use super::summary::{self, kind_of};
use crate::base::input::{Id, Object};
use crate::base::json::is_long;
use crate::base::shown::{SET, exact_text, quoted};
use crate::base::{Error, Result, trim_words};
use crate::model::account::Account;
use crate::model::call::CALL;
use crate::model::intent::Intent;
use crate::model::settings::Settings;
use crate::store::ItemId;

const NOT_SET: &str = "(not set)";
const REMOVED: &str = "(removed)";

pub struct Sheet<'a> {
    reader: &'a Reader<'a>,
    intent: &'a Intent,
    masks: Masks,
    sentence: String,
    ending: String,
    pub(super) sentence_for_lists: Option<&'static str>,
    unshown: Object,
    details: Vec<Detail>,
    /// Labels that no param may pass for.
    taken: BTreeSet<String>,
    button: Option<String>,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(reader: &'a Reader<'a>, intent: &'a Intent, masks: Masks, sentence: &str) -> Self {
        let (sentence, unshown) = (sentence.to_owned(), intent.params.clone());
        Self {
            reader,
            intent,
            masks,
            sentence,
            ending: String::new(),
            sentence_for_lists: None,
            unshown,
            details: Vec::new(),
            taken: BTreeSet::new(),
            button: None,
        }
    }

    pub fn caller(&self) -> Result<&'a Account> {
        self.reader.account.ok_or_else(|| Error::internal("a built-in action was described for a robot"))
    }

    /// `None` too for an id that cannot be one of ours.
    pub fn target(&self) -> Option<Id> {
        self.intent.target.as_ref()?.as_ours()
    }

    /// `None` if it is gone, or the caller may not see it.
    pub fn target_user(&self) -> Result<Option<Account>> {
        self.target().map_or(Ok(None), |id| self.reader.user(&id))
    }

    /// They come from a request for a code too, so they may be anything.
    pub fn params(&self) -> &'a Object {
        &self.intent.params
    }

    /// An item that the caller may see. It is read if it has not been, so the function that mails codes must be
    /// allowed to read it too.
    pub fn get<T: DeserializeOwned>(&self, id: ItemId) -> Result<Option<T>> {
        self.reader.get(id)
    }

    pub fn settings(&self) -> Result<Settings> {
        Ok(self.get(ItemId::settings())?.map(Settings::unpacked).unwrap_or_default())
    }

    /// Another sentence than the definition's, with the same placeholders.
    pub fn say(&mut self, sentence: impl Into<String>) {
        self.sentence = sentence.into();
    }

    /// The sentence for a list of targets, in which `{users}` counts them.
    pub fn say_of_lists(&mut self, sentence: &'static str) {
        self.sentence_for_lists = Some(sentence);
    }

    /// A sentence that ends with a name, in which nothing is read as a placeholder.
    pub fn say_of(&mut self, sentence: &str, name: &str) {
        (self.sentence, self.ending) = (sentence.to_owned(), format!(" \"{}\"", names::shown(name)));
    }

    /// It cannot be taken back. `button` names it in a few words.
    pub fn destructive(&mut self, button: impl Into<String>) {
        self.button = Some(button.into());
    }

    /// Something that is no param, such as a consequence.
    pub fn note(&mut self, label: &str, text: &str) {
        self.add(Detail::new(label, names::shown(text)));
    }

    pub fn label(&mut self, name: &str, label: &str) -> Result<()> {
        self.replacing(name, label, None)
    }

    /// `before` is null for a value that was never set.
    pub fn replacing(&mut self, name: &str, label: &str, before: Option<Value>) -> Result<()> {
        let Some(value) = self.take(name, label) else { return Ok(()) };
        self.reader.basis.borrow_mut().note_replaced(self.intent, name, before.clone());
        let before = match before {
            Some(Value::Null) => Some(NOT_SET.to_owned()),
            Some(Value::String(old)) if self.kind_of(name) == Some(Kind::User) => {
                let name = Id::exact(&old).map_or(Ok(None), |id| self.reader.full_name(&id))?;
                Some(with_id(name, &old))
            }
            before => before.map(|before| self.masks.show(&before)),
        };
        let detail = Detail { before, ..Detail::new(label, self.shown(name, &value)?) };
        self.add(detail);
        Ok(())
    }

    /// Never its value, even where a careless client has sent that in place of `true`.
    pub fn secret(&mut self, name: &str, label: &str, was_set: Option<bool>) {
        let Some(value) = self.take(name, label) else { return };
        self.reader.basis.borrow_mut().note_replaced(self.intent, name, was_set.map(Value::from));
        let before = was_set.map(|was_set| if was_set { SET } else { NOT_SET }.to_owned());
        self.add(Detail { before, ..Detail::new(label, if value == false { REMOVED } else { SET }) });
    }

    /// Voids a token if `mark` changes, which stands for the stored secret that this param would replace.
    pub fn replaces_the_secret(&mut self, name: &str, mark: Value) {
        if self.intent.params.contains_key(name) {
            self.reader.basis.borrow_mut().note_replaced_secret(name, &mark);
        }
    }

    /// For a map that replaces `before`. Each change has a line of its own, so that none hides among the rest.
    pub fn entries(&mut self, name: &str, label: &str, before: &Value) -> Result<()> {
        self.entries_in_words(name, label, before, |_, _| Ok(None))
    }

    /// As `entries`, for approval rules, whose ids would tell a reader nothing.
    pub fn rules(&mut self, name: &str, label: &str, before: &Value) -> Result<()> {
        self.entries_in_words(name, label, before, rule::in_words)
    }

    /// An entry for which `words` has none is shown as it is.
    fn entries_in_words(
        &mut self,
        name: &str,
        label: &str,
        before: &Value,
        words: fn(&Reader<'_>, &Value) -> Result<Option<String>>,
    ) -> Result<()> {
        let (Some(Value::Object(given)), Some(before)) = (self.unshown.get(name).cloned(), before.as_object()) else {
            return self.label(name, label);
        };
        self.take(name, label);
        self.reader.basis.borrow_mut().note_replaced(self.intent, name, Some(json!(before)));
        let (mut unchanged, lines) = (Object::new(), self.details.len());
        for key in BTreeSet::from_iter(given.keys().chain(before.keys())) {
            let show = |value| Ok(words(self.reader, value)?.unwrap_or_else(|| self.masks.show(value)));
            let [value, old]: [Result<_>; 2] =
                [&given, before].map(|map| map.get(key).filter(|value| !value.is_null()).map(show).transpose());
            match (value?, old?) {
                (value, old) if value == old => {
                    unchanged.extend(given.get(key).map(|value| (key.clone(), value.clone())))
                }
                (value, old) => self.add(Detail {
                    before: Some(old.unwrap_or_else(|| NOT_SET.to_owned())),
                    ..Detail::new(format!("{label} {}", label_of(key)), value.unwrap_or_else(|| REMOVED.to_owned()))
                }),
            }
        }
        if !unchanged.is_empty() || self.details.len() == lines {
            self.add(Detail::new(format!("Unchanged in {name}"), self.masks.show(&json!(unchanged))));
        }
        Ok(())
    }

    /// A caller's own words, whole. No param may pass for them, even where there are none.
    pub(super) fn quote(&mut self, label: &str, text: Option<&str>) {
        self.taken.insert(label.to_owned());
        self.details.extend(text.map(|text| Detail::new(label, exact_text(text))));
    }

    /// The target by name and by id. `target_type` says what it is, or else the sentence does.
    pub(super) fn name_target(&mut self, target_type: &str) -> Result<()> {
        let in_sentence = kind_of(&self.sentence, "target");
        let (label, kind) = match target_type {
            "user" => ("User", Some(Kind::User)),
            "agency" => ("Agency", Some(Kind::Agency)),
            _ => ("Target", in_sentence),
        };
        let id_label = format!("{label} id");
        self.taken.extend([label.to_owned(), id_label.clone()]);
        let Some(id) = self.target() else {
            self.quote(label, self.intent.target.as_ref().map(|target| target.as_str()));
            return Ok(());
        };
        match self.name_of(kind, in_sentence, &id)? {
            Some(name) => self.details.extend([Detail::new(label, name), Detail::new(id_label, id.as_str())]),
            None => self.add(Detail::new(label, id.as_str())),
        }
        if kind == Some(Kind::Agency)
            && let Some(name) = self.reader.earlier_name(&id)?
        {
            self.add(Detail::new("Its earlier name", name));
        }
        Ok(())
    }

    /// An adopter's label for a param. Two that are alike are told apart by their params' names.
    pub(super) fn label_as_given(&mut self, name: &str, label: &str) -> Result<()> {
        if name == CALL {
            // A label would make one row of it, and that row would be mailed.
            return Ok(());
        }
        let mut label = label_of(trim_words(label));
        while self.taken.contains(&label) {
            label = format!("{label} ({})", label_of(name));
        }
        self.label(name, &label)
    }

    pub(super) fn finish(mut self) -> Result<Description> {
        let call_rows = self.take_the_call();
        for (name, value) in std::mem::take(&mut self.unshown) {
            let mut label =
                Some(label_of(&name)).filter(|label| !self.taken.contains(label)).unwrap_or_else(|| quoted(&name));
            while self.taken.contains(&label) {
                label.push('\'');
            }
            self.details.push(Detail::new(label, self.shown(&name, &value)?));
        }
        self.details.extend(call_rows);
        self.reader.turn_to_the_summary();
        let summary = summary::render(&self.sentence, self.intent, self.reader, &self.masks)? + &self.ending;
        Ok(Description { summary, details: self.details, destructive: self.button.is_some(), button: self.button })
    }

    /// The rows for `$call`. Their labels are then taken, so that no param can pass for one.
    fn take_the_call(&mut self) -> Vec<Detail> {
        let is_call = |value: &&Value| !is_long(value) && self.masks.over(CALL, value).is_none();
        let Some(Value::Object(call)) = self.unshown.get(CALL).filter(is_call).cloned() else { return Vec::new() };
        self.unshown.remove(CALL);
        let mut rows = call::rows(call, &self.intent.params, &self.masks);
        for row in &mut rows {
            while !self.taken.insert(row.label.clone()) {
                row.label.push('\'');
            }
        }
        rows
    }

    fn take(&mut self, name: &str, label: &str) -> Option<Value> {
        self.taken.insert(label.to_owned());
        self.unshown.remove(name)
    }

    fn add(&mut self, detail: Detail) {
        self.taken.insert(detail.label.clone());
        self.details.push(detail);
    }

    fn shown(&self, name: &str, value: &Value) -> Result<String> {
        if let Some(words) = self.masks.over(name, value) {
            return Ok(words.to_owned());
        }
        Ok(match (self.kind_of(name), value.as_str()) {
            (kind @ Some(_), Some(text)) => match Id::exact(text) {
                Some(id) => with_id(self.name_of(kind, kind, &id)?, text),
                // It could be written to look like a name and an id.
                None => quoted(text),
            },
            _ => self.masks.show(value),
        })
    }

    fn kind_of(&self, param: &str) -> Option<Kind> {
        kind_of(&self.sentence, param).filter(|_| param != "target")
    }

    fn name_of(&self, kind: Option<Kind>, in_sentence: Option<Kind>, id: &Id) -> Result<Option<String>> {
        let full = if kind == Some(Kind::User) { self.reader.full_name(id)? } else { None };
        match (full, in_sentence) {
            (None, Some(kind)) => self.reader.short_name(kind, id),
            (full, _) => Ok(full),
        }
    }
}

/// It begins with "id" if it has no name, so that an id such as `12` does not read as a number.
fn with_id(name: Option<String>, id: &str) -> String {
    name.map_or_else(|| format!("id {id}"), |name| format!("{name}, id {id}"))
}
