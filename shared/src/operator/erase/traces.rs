//! What the table knows of one person: every address, name and client that they have had.

use std::collections::{BTreeSet, HashSet};

use serde_json::Value;

use super::text::{MARK, Word, without};
use crate::access::client_counter;
use crate::base::Result;
use crate::base::input::{Email, Id};
use crate::model::{AuditRecord, Card, Event};
use crate::store::{ItemId, ItemKind, Stored};

pub(super) struct Traces {
    pub id: Id,
    /// It is or was an account's.
    pub is_known: bool,
    pub is_erased: bool,
    addresses: BTreeSet<String>,
    /// They asked to change to these, which anyone can do with anyone's.
    unconfirmed: BTreeSet<String>,
    names: BTreeSet<String>,
    /// Each address with its browser, from which they were signed in.
    pub clients: BTreeSet<(String, Option<String>)>,
    /// The addresses that other accounts have or have had.
    others: HashSet<String>,
    others_names: HashSet<String>,
}

/// What is to be removed, by how sure it is to mean this person.
pub(super) struct Words {
    /// Theirs alone, wherever they stand. Whatever the operator has named is among them.
    pub addresses: Vec<Word>,
    /// These two mean them only in an item that is known to be about them.
    pub doubtful_addresses: Vec<Word>,
    pub names: Vec<Word>,
    /// What is left of any of these where a summary was cut short.
    pub beginnings: Vec<Word>,
    /// Those of their names that have several words, and that are part of no other account's name.
    pub unique_names: Vec<Word>,
    /// Their addresses as parts of longer ones, and the longer ones that are known to be other accounts'.
    pub fragments: Vec<Word>,
    pub longer_addresses: Vec<Word>,
    /// Counters whose keys are made from an address or a client of theirs.
    pub counters: BTreeSet<ItemId>,
}

impl Traces {
    pub fn new(id: &Id) -> Self {
        Self {
            id: id.clone(),
            is_known: false,
            is_erased: false,
            addresses: BTreeSet::new(),
            unconfirmed: BTreeSet::new(),
            names: BTreeSet::new(),
            clients: BTreeSet::new(),
            others: HashSet::new(),
            others_names: HashSet::new(),
        }
    }

    pub fn learn_from(&mut self, item: &Stored) -> Result<()> {
        match item.kind() {
            Some(ItemKind::Account) => self.note_another(item.text("email"), item.text("name")),
            Some(ItemKind::Name) => {
                let card: Card = item.decode()?;
                self.is_erased |= card.account_id == self.id && card.erased_at.is_some();
                self.note(&card.account_id, item.text("email"), item.text("name"));
            }
            Some(ItemKind::Audit) => self.learn_from_record(&item.decode()?),
            _ => {}
        }
        Ok(())
    }

    fn learn_from_record(&mut self, record: &AuditRecord) {
        // Anyone can fail to sign in as them.
        if record.actor_id.as_ref() == Some(&self.id) && record.event != Event::LoginFailed.name() {
            self.clients.extend(record.ip.clone().map(|ip| (ip, record.user_agent.clone())));
        }
        // A refusal can name any id.
        let Some(user) = record.user().filter(|_| record.event != Event::GuardRefused.name()) else { return };
        self.note(&user, record.detail("email"), record.detail("name"));
        self.note(&user, record.detail("oldEmail"), None);
        for side in ["old", "new"].into_iter().filter_map(|side| record.details.0.get(side)) {
            self.note(&user, side.get("email").and_then(Value::as_str), side.get("name").and_then(Value::as_str));
        }
        if record.event == Event::EmailChanged.name() {
            self.note(&user, record.detail("newEmail"), None);
        } else if user == self.id {
            self.unconfirmed.extend(record.detail("newEmail").map(str::to_owned));
        }
    }

    fn note(&mut self, user: &Id, address: Option<&str>, name: Option<&str>) {
        if *user == self.id {
            self.is_known = true;
            self.addresses.extend(address.map(str::to_owned));
            self.names.extend(name.map(str::to_owned));
        } else {
            self.note_another(address, name);
        }
    }

    fn note_another(&mut self, address: Option<&str>, name: Option<&str>) {
        self.others.extend(address.and_then(normal));
        self.others_names.extend(name.map(str::to_owned));
    }

    pub fn has_had_several_addresses(&self) -> bool {
        self.addresses.len() > 1
    }

    /// Those of their addresses that another account has or has had.
    pub fn shared(&self) -> BTreeSet<String> {
        self.addresses.iter().filter_map(|text| normal(text)).filter(|address| self.others.contains(address)).collect()
    }

    /// `also` is what the operator knows to be theirs.
    pub fn words(&self, also: &[String]) -> Words {
        let (shared, id) = (self.shared(), self.id.as_str());
        let (own, doubtful): (Vec<_>, Vec<_>) =
            self.addresses.iter().partition(|text| normal(text).is_some_and(|address| !shared.contains(&address)));
        let doubtful = doubtful.into_iter().chain(self.unconfirmed.difference(&self.addresses));
        // A name that was made from the address, such as "admin", is an ordinary word anywhere else.
        let is_given = |name: &&String| {
            *name != id && !self.addresses.iter().any(|address| address.split('@').next() == Some(name))
        };
        let spellings = own.iter().filter_map(|text| Email::parse(text).ok()).flat_map(|email| email.spellings());
        let counters = spellings.flat_map(|email| [ItemId::sign_ins(&email), ItemId::reset_requests(&email)]);
        let clients = self.clients.iter().filter_map(|(ip, _)| ip.parse().ok()).map(|ip| client_counter(Some(ip)));
        let own = forms(own.iter().copied());
        let phrases = also.iter().map(|text| Word::phrase(text));
        let addresses = Vec::from_iter(own.iter().map(|text| Word::address(text, id)).chain(phrases));
        let doubtful_addresses = Vec::from_iter(forms(doubtful).iter().map(|text| Word::address(text, MARK)));
        let names = self.names.iter().filter(is_given).flat_map(|name| orders_of(name));
        let names = Vec::from_iter(names.map(|text| Word::name(&text)));
        let others_names = Vec::from_iter(self.others_names.iter().flat_map(|name| orders_of(name)));
        let is_unique =
            |name: &&Word| name.is_distinctive() && others_names.iter().all(|other| without(other, &[name]).is_none());
        let longer = self.others.iter().filter(|other| own.iter().any(|address| other.contains(address)));
        Words {
            beginnings: addresses.iter().chain(&doubtful_addresses).chain(&names).map(Word::cut_short).collect(),
            unique_names: names.iter().filter(is_unique).cloned().collect(),
            fragments: own.iter().map(|text| Word::fragment(text)).collect(),
            longer_addresses: longer.map(|text| Word::address(text, MARK)).collect(),
            addresses,
            doubtful_addresses,
            names,
            counters: counters.chain(clients).collect(),
        }
    }
}

/// "Robin Quill" is also written "Quill, Robin".
fn orders_of(name: &str) -> impl Iterator<Item = String> {
    [name.to_owned()].into_iter().chain(name.rsplit_once(' ').map(|(first, last)| format!("{last}, {first}")))
}

fn normal(address: &str) -> Option<String> {
    Email::parse(address).ok().map(|email| email.to_string())
}

/// Each address as it was stored, in its normal form, and with its domain in Unicode.
fn forms<'a>(addresses: impl Iterator<Item = &'a String>) -> BTreeSet<String> {
    let mut forms = BTreeSet::new();
    for stored in addresses {
        let normal = normal(stored).unwrap_or_else(|| stored.clone());
        if let Some((local, domain)) = normal.rsplit_once('@') {
            forms.insert(format!("{local}@{}", idna::domain_to_unicode(domain).0));
        }
        // A plus sign that was put in a URL unescaped comes out as a space.
        forms.extend([normal.replace('+', " "), normal, stored.clone()]);
    }
    forms
}
