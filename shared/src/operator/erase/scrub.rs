//! What becomes of each kind of item.

use serde_json::{Value, json};

use super::text::{MARK, Word, remove_from, without};
use super::traces::{Traces, Words};
use crate::base::input::{Email, ForeignId, MAX_STORED_DEPTH, Object};
use crate::base::{Error, Result, Timestamp, json};
use crate::model::{ApprovalRequest, AuditRecord, Cause, Event, FormerAddress, RequestStatus};
use crate::operator::walk::Change;
use crate::store::{ItemKind, Stored, Write};

/// The fields in which a record describes the account that it is about.
const OF_THE_ACCOUNT: [&str; 7] = ["email", "name", "attributes", "old", "new", "oldEmail", "newEmail"];
/// Those that hold a caller's words, or a sentence of ours.
const WORDS: [&str; 4] = ["params", "reason", "message", "appUserId"];
/// What the approvers of a request are shown.
const SHOWN: [&str; 5] = ["target", "params", "description", "reason", "requester"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// All but the fields that `Traces` learns from. They go last, so that a run that is killed can learn them again.
    Mentions,
    Whole,
}

pub(super) struct Scrub<'a> {
    pub traces: &'a Traces,
    pub words: Words,
    pub now: Timestamp,
}

impl Scrub<'_> {
    pub fn of(&self, item: &Stored, depth: Depth) -> Result<Option<Change>> {
        use ItemKind::*;
        let id = self.traces.id.as_str();
        let is_theirs = ["accountId", "ownerId"].into_iter().any(|name| item.text(name) == Some(id));
        let removal = |is_removed: bool| Ok(is_removed.then(|| Write::delete(item.id.clone()).into()));
        match item.kind() {
            Some(Audit) => self.record(item, depth),
            Some(Request) => self.request(item),
            Some(Outbox) if is_theirs || item.text("to").is_some_and(|to| self.has_an_address(to)) => removal(true),
            Some(Outbox) => self.in_fields(item, &["summary", "lastError"], &self.words_for(item, false)),
            Some(Account | Agency) => self.others_data(item),
            Some(Session | Token | Code | Challenge | NewTotp | NewPasskey | NewEmail) => {
                removal(is_theirs || self.holds(item, &self.words.addresses))
            }
            Some(Credentials) => removal(item.key().ends_with(&format!("#{id}"))),
            Some(SignIns | Resets | Client) => removal(self.words.counters.contains(&item.id)),
            // Their cards go at the very end.
            Some(Name) => Ok(None),
            // These hold ids and digests. The link keeps a deleted subject refused.
            Some(
                Email | Former | Link | Roster | Refresh | Reset | Decoy | Codes | EmailChanges | Guesses | Handoff
                | OpenRequests | Ticket | AppSession | Upkeep | Seeded,
            ) => Ok(None),
            // Changing these is a guarded action, so whatever they hold is only reported.
            Some(Key | Settings | Template | Gemini) | None => Ok(None),
        }
    }

    pub fn holds(&self, item: &Stored, words: &[Word]) -> bool {
        let words = Vec::from_iter(words);
        item.texts().into_iter().any(|text| without(text, &words).is_some())
    }

    fn has_an_address(&self, text: &str) -> bool {
        without(text, &Vec::from_iter(&self.words.addresses)).is_some()
    }

    /// Anyone can take any name, so one is removed only from an item that holds their id or their address. Otherwise
    /// erasing someone called "the user" would deface the whole trail.
    fn words_for(&self, item: &Stored, is_about_another: bool) -> Vec<&Word> {
        let Words { addresses, doubtful_addresses, names, beginnings, .. } = &self.words;
        let has_id = item.texts().iter().any(|text| text.contains(self.traces.id.as_str()));
        let doubtful = doubtful_addresses.iter().filter(|_| has_id && !is_about_another);
        let is_concerned = has_id || self.holds(item, addresses);
        // A mail keeps only the summary, so nothing else in it can show whose address was cut short there.
        let beginnings = beginnings.iter().filter(|_| is_concerned || item.kind() == Some(ItemKind::Outbox));
        addresses.iter().chain(doubtful).chain(names.iter().filter(|_| is_concerned)).chain(beginnings).collect()
    }

    /// What takes the place of a target that holds one of the words. An address gives way to their id.
    fn target_in_place_of(&self, target: Option<&ForeignId>, words: &[&Word]) -> Option<String> {
        let id = self.traces.id.as_str();
        let left = without(target?.as_str(), words)?;
        Some(if left.contains(id) { id } else { MARK }.to_owned())
    }

    fn record(&self, item: &Stored, depth: Depth) -> Result<Option<Change>> {
        let (record, id) = (item.decode::<AuditRecord>()?, &self.traces.id);
        let is_about_them = record.user().as_ref() == Some(id);
        let (words, addresses) =
            (self.words_for(item, record.user().is_some() && !is_about_them), Vec::from_iter(&self.words.addresses));
        let (mut details, mut edited) = (record.details.0.clone(), item.clone());
        details.retain(|name, _| !(is_about_them && depth == Depth::Whole && OF_THE_ACCOUNT.contains(&name.as_str())));
        for (name, value) in &mut details {
            match name.as_str() {
                name if is_about_them && OF_THE_ACCOUNT.contains(&name) => {}
                name if WORDS.contains(&name) => remove_from(value, &words),
                // A passkey is often called after its owner.
                "added" | "removed" if is_about_them => drop(value.as_object_mut().map(|factor| factor.remove("name"))),
                "approvedBy" => self.each_entry_of_theirs(value, |voter| drop(voter.remove("email"))),
                _ => remove_from(value, &addresses),
            }
        }
        edit_text(&mut edited, &["summary"], &words)?;
        edit_text(&mut edited, &["userAgent"], &addresses)?;
        if is_about_them && details.contains_key("removed") {
            edited.edit("summary", set(Value::Null))?;
        }
        if let Some(target) = self.target_in_place_of(record.target_id.as_ref(), &words) {
            edited.edit("targetId", set(json!(target)))?;
            edited.edit("byTarget", set(json!(AuditRecord::list_of(&target))))?;
        }
        // Their own records are what their clients are learnt from.
        if self.is_from_them(&record) && (depth == Depth::Whole || record.actor_id.is_none()) {
            ["ip", "userAgent"].into_iter().try_for_each(|name| edited.edit(name, set(Value::Null)))?;
        }
        let fields = ["summary", "ip", "userAgent", "targetId", "byTarget", "details"];
        if details != record.details.0 || item.differs_from(&edited, &fields) {
            details.insert("erased".to_owned(), json!(true));
            edited.edit("details", set(json!(json::text(&details.into()))))?;
        }
        let Some(mut change) = item.change_to(&edited, &fields).map(Change::from) else { return Ok(None) };
        // The upkeep may not have come to this record yet, and will find no address in it.
        change.writes.extend(FormerAddress::remembering(&record)?);
        Ok(Some(change))
    }

    /// Someone who tries to sign in after their deletion is known only by their client.
    fn is_from_them(&self, record: &AuditRecord) -> bool {
        let is_anonymous = [Event::LoginFailed, Event::ResetRequest].iter().any(|event| event.name() == record.event);
        let client = record.ip.clone().map(|ip| (ip, record.user_agent.clone()));
        match record.actor_id.clone().or_else(|| record.user()) {
            Some(person) => person == self.traces.id,
            None => is_anonymous && client.is_some_and(|client| self.traces.clients.contains(&client)),
        }
    }

    /// One that is open is cancelled if it no longer reads as it did, since nobody may approve what they cannot see.
    fn request(&self, item: &Stored) -> Result<Option<Change>> {
        let (request, id) = (item.decode::<ApprovalRequest>()?, &self.traces.id);
        let (words, mut edited) = (self.words_for(item, false), item.clone());
        let (address, is_theirs) = (json!(Email::placeholder(id.as_str())?), request.requester.id() == *id);
        edit_text(&mut edited, &["reason", "returnUrl"], &words)?;
        ["params", "description"].into_iter().try_for_each(|name| edited.edit(name, |text| in_json(text, &words)))?;
        if let Some(target) = self.target_in_place_of(request.target.as_ref(), &words) {
            edited.edit("target", set(json!(target)))?;
        }
        if is_theirs {
            edited.edit("returnUrl", set(Value::Null))?;
            edited.edit("requester", |asker| {
                let fields = if asker["kind"] == "app" { ["userEmail", "userName"] } else { ["email", "name"] };
                (asker[fields[0]], asker[fields[1]]) = (address.clone(), json!(id));
                asker.get_mut("userId").into_iter().for_each(|given| remove_from(given, &words));
                Ok(())
            })?;
        }
        let blank = |person: &mut Object| {
            person.extend([("email".to_owned(), address.clone()), ("name".to_owned(), json!(id))]);
        };
        for name in ["panel", "votes"] {
            edited.edit(name, |people| {
                self.each_entry_of_theirs(people, blank);
                people.get_mut("forAsker").map_or(Ok(()), |text| in_json(text, &words))
            })?;
        }

        let fields = [&SHOWN[..], &["returnUrl", "panel", "votes"]].concat();
        let Some(mut change) = item.change_to(&edited, &fields).map(Change::from) else { return Ok(None) };
        if request.status.is_open() && item.differs_from(&edited, &SHOWN) {
            let cause = if is_theirs { Cause::AccountChanged } else { Cause::TargetChanged };
            let mut request: ApprovalRequest = edited.decode()?;
            change.writes.extend(request.close(RequestStatus::Cancelled, Some(cause), self.now)?);
            let record = request.describe_in(AuditRecord::new(Event::RequestCancelled, self.now));
            change.record = Some(record.details(json!({"cause": cause})));
        }
        Ok(Some(change))
    }

    /// A live user's or agency's name is not for this command to change.
    fn others_data(&self, item: &Stored) -> Result<Option<Change>> {
        let (addresses, mut edited) = (Vec::from_iter(&self.words.addresses), item.clone());
        edited.edit("attributes", |text| in_json(text, &addresses))?;
        edit_text(&mut edited, &["renamed"], &addresses)?;
        Ok(item.change_to(&edited, &["attributes", "renamed"]).map(Change::from))
    }

    fn in_fields(&self, item: &Stored, names: &[&'static str], words: &[&Word]) -> Result<Option<Change>> {
        let mut edited = item.clone();
        edit_text(&mut edited, names, words)?;
        Ok(item.change_to(&edited, names).map(Change::from))
    }

    /// Each object in `value` whose `id` is theirs.
    fn each_entry_of_theirs(&self, value: &mut Value, edit: impl Fn(&mut Object) + Copy) {
        match value {
            Value::Object(entry) if entry.get("id").is_some_and(|id| id == self.traces.id.as_str()) => edit(entry),
            Value::Object(fields) => fields.values_mut().for_each(|value| self.each_entry_of_theirs(value, edit)),
            Value::Array(values) => values.iter_mut().for_each(|value| self.each_entry_of_theirs(value, edit)),
            _ => {}
        }
    }
}

fn set(new: Value) -> impl FnOnce(&mut Value) -> Result<()> {
    |value| {
        *value = new;
        Ok(())
    }
}

fn edit_text(item: &mut Stored, names: &[&str], words: &[&Word]) -> Result<()> {
    let edit = |value: &mut Value| {
        remove_from(value, words);
        Ok(())
    };
    names.iter().try_for_each(|name| item.edit(name, edit))
}

/// For JSON that is stored as text. It stays as it was written unless something is removed.
fn in_json(text: &mut Value, words: &[&Word]) -> Result<()> {
    let stored = json::parse(text.as_str().unwrap_or("null"), MAX_STORED_DEPTH).map_err(Error::internal)?;
    let mut edited = stored.clone();
    remove_from(&mut edited, words);
    if edited != stored {
        *text = json::text(&edited).into();
    }
    Ok(())
}
