//! The id of every item, which is its partition key. The kind leads it, because that is all that IAM can see.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::AttributeValue;

use super::kind::ItemKind;
use crate::base::Digest;
use crate::base::input::{Email, Id};

pub(super) type Item = HashMap<String, AttributeValue>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(String);

impl ItemId {
    pub fn account(id: &Id) -> Self {
        Self::new(ItemKind::Account, id)
    }

    pub fn email(email: &Email) -> Self {
        Self::new(ItemKind::Email, email.key())
    }

    /// The digest is of no other use, so that it matches none that is stored elsewhere.
    pub(crate) fn former_address(email: &Email) -> Self {
        Self::new(ItemKind::Former, Digest::of(&format!("countersign former address:{email}")).as_str())
    }

    pub(crate) fn card(account: &Id, place: usize) -> Self {
        Self::new(ItemKind::Name, format!("{account}#{place}"))
    }

    pub(crate) fn upkeep() -> Self {
        Self::new(ItemKind::Upkeep, "stack")
    }

    pub fn credentials(account: &Id) -> Self {
        Self::new(ItemKind::Credentials, account)
    }

    pub fn agency(id: &Id) -> Self {
        Self::new(ItemKind::Agency, id)
    }

    pub fn settings() -> Self {
        Self::new(ItemKind::Settings, "stack")
    }

    pub fn gemini() -> Self {
        Self::new(ItemKind::Gemini, "stack")
    }

    pub fn key(id: &Id) -> Self {
        Self::new(ItemKind::Key, id)
    }

    /// No `Id` holds a '#', so no route can name one of these.
    pub(crate) fn keys_of(asker: &str) -> Self {
        Self::new(ItemKind::Key, format!("name#{asker}"))
    }

    #[cfg(feature = "operator")]
    pub(crate) fn seeded() -> Self {
        Self::new(ItemKind::Seeded, "stack")
    }

    pub(crate) fn session(id: &Id) -> Self {
        Self::new(ItemKind::Session, id)
    }

    /// No `Id` holds a '#', so no route can name one of these.
    pub(crate) fn provider_session(id: &Id) -> Self {
        Self::new(ItemKind::Session, format!("provider#{id}"))
    }

    pub(crate) fn link(identity: &Digest) -> Self {
        Self::new(ItemKind::Link, identity.as_str())
    }

    pub(crate) fn roster(account: &Id) -> Self {
        Self::new(ItemKind::Roster, account)
    }

    pub(crate) fn refresh_token(digest: &Digest) -> Self {
        Self::new(ItemKind::Refresh, digest.as_str())
    }

    pub(crate) fn token(digest: &Digest) -> Self {
        Self::new(ItemKind::Token, digest.as_str())
    }

    pub(crate) fn guesses(account: &Id) -> Self {
        Self::new(ItemKind::Guesses, account)
    }

    /// By address and not by account, so that an address without an account locks like any other.
    pub(crate) fn sign_ins(email: &Email) -> Self {
        Self::new(ItemKind::SignIns, Digest::of(email.key()).as_str())
    }

    pub(crate) fn factor_sign_ins(account: &Id) -> Self {
        Self::new(ItemKind::SignIns, format!("factors#{account}"))
    }

    /// By the challenge, so that no sign-in can take another's place.
    pub(crate) fn sign_in_challenge(digest: &Digest) -> Self {
        Self::new(ItemKind::Challenge, format!("signin#{}", digest.as_str()))
    }

    pub(crate) fn client_sign_ins(network: &str) -> Self {
        Self::new(ItemKind::Client, network)
    }

    pub(crate) fn reset_link(digest: &Digest) -> Self {
        Self::new(ItemKind::Reset, digest.as_str())
    }

    pub(crate) fn reset_requests(email: &Email) -> Self {
        Self::new(ItemKind::Resets, Digest::of(email.as_str()).as_str())
    }

    pub(crate) fn template(event: &str) -> Self {
        Self::new(ItemKind::Template, event)
    }

    /// What an account has begun and must finish.
    pub(crate) fn pending(kind: ItemKind, account: &Id) -> Self {
        Self::new(kind, account)
    }

    pub(crate) fn codes_sent(account: &Id) -> Self {
        Self::new(ItemKind::Codes, account)
    }

    pub(crate) fn email_changes_begun(account: &Id) -> Self {
        Self::new(ItemKind::EmailChanges, account)
    }

    pub(crate) fn handoff(digest: &Digest) -> Self {
        Self::new(ItemKind::Handoff, digest.as_str())
    }

    pub(crate) fn request(name: &str) -> Self {
        Self::new(ItemKind::Request, name)
    }

    pub(crate) fn open_requests(account: &Id) -> Self {
        Self::new(ItemKind::OpenRequests, account)
    }

    pub(crate) fn ruled_requests(asker: &Id) -> Self {
        Self::new(ItemKind::OpenRequests, format!("ruled#{asker}"))
    }

    pub(crate) fn mailed_requests(asker: &Id) -> Self {
        Self::new(ItemKind::OpenRequests, format!("mailed#{asker}"))
    }

    pub(crate) fn ticket(digest: &Digest) -> Self {
        Self::new(ItemKind::Ticket, digest.as_str())
    }

    pub(crate) fn app_session(digest: &Digest) -> Self {
        Self::new(ItemKind::AppSession, digest.as_str())
    }

    pub(crate) fn decoy() -> Self {
        Self::new(ItemKind::Decoy, Id::random("dcy"))
    }

    pub(crate) fn audit(id: &Id) -> Self {
        Self::new(ItemKind::Audit, id)
    }

    pub(crate) fn outbox(id: &Id) -> Self {
        Self::new(ItemKind::Outbox, id)
    }

    /// An outbox entry's own id, from the partition key that the stream reports.
    pub(crate) fn outbox_id(pk: &str) -> Option<Id> {
        Id::parse(pk.strip_prefix(ItemKind::Outbox.name())?.strip_prefix('#')?).ok()
    }

    fn new(kind: ItemKind, name: impl std::fmt::Display) -> Self {
        Self(format!("{}#{name}", kind.name()))
    }

    pub(super) fn to_attributes(&self) -> Item {
        Item::from([("pk".to_owned(), AttributeValue::S(self.0.clone()))])
    }

    pub(super) fn of(item: &Item) -> Option<Self> {
        Some(Self(item.get("pk")?.as_s().ok()?.clone()))
    }
}
