//! Every item's key. The kind of item leads the partition key, because that is all that IAM can see.

use aws_sdk_dynamodb::types::AttributeValue;

use super::Item;
use crate::input::{Email, Id};
use crate::mail::MailEvent;
use crate::secret::Digest;

/// How many partitions share a list, so that no list's writes meet in one.
pub(crate) const SHARDS: u8 = 8;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(String);

impl Key {
    pub fn account(id: &Id) -> Self {
        Self::new("ACCOUNT", id)
    }

    pub fn email(email: &Email) -> Self {
        Self::new("EMAIL", email)
    }

    pub fn credentials(account: &Id) -> Self {
        Self::new("CREDENTIALS", account)
    }

    pub fn agency(id: &Id) -> Self {
        Self::new("AGENCY", id)
    }

    pub fn settings() -> Self {
        Self::new("SETTINGS", "stack")
    }

    pub fn gemini() -> Self {
        Self::new("GEMINI", "stack")
    }

    pub(crate) fn seeded() -> Self {
        Self::new("SEEDED", "stack")
    }

    pub(crate) fn session(id: &Id) -> Self {
        Self::new("SESSION", id)
    }

    /// No `Id` holds a '#', so no route can name one of these.
    pub(crate) fn provider_session(id: &Id) -> Self {
        Self::new("SESSION", format!("provider#{id}"))
    }

    pub(crate) fn link(identity: &Digest) -> Self {
        Self::new("LINK", identity.as_str())
    }

    pub(crate) fn roster(account: &Id) -> Self {
        Self::new("ROSTER", account)
    }

    pub(crate) fn refresh_token(digest: &Digest) -> Self {
        Self::new("REFRESH", digest.as_str())
    }

    pub(crate) fn token(digest: &Digest) -> Self {
        Self::new("TOKEN", digest.as_str())
    }

    pub(crate) fn guesses(account: &Id) -> Self {
        Self::new("GUESSES", account)
    }

    /// By address and not by account, so that an address without an account locks like any other.
    pub(crate) fn sign_ins(email: &Email) -> Self {
        Self::new("SIGNINS", Digest::of(email.as_str()).as_str())
    }

    pub(crate) fn client_sign_ins(network: &str) -> Self {
        Self::new("CLIENT", network)
    }

    pub(crate) fn reset_link(digest: &Digest) -> Self {
        Self::new("RESET", digest.as_str())
    }

    pub(crate) fn reset_requests(email: &Email) -> Self {
        Self::new("RESETS", Digest::of(email.as_str()).as_str())
    }

    pub fn template(event: MailEvent) -> Self {
        Self::new("TEMPLATE", event.key())
    }

    /// What an account has begun and must finish. `kind` is a `Subject::KIND`.
    pub(crate) fn pending(kind: &str, account: &Id) -> Self {
        Self::new(kind, account)
    }

    pub(crate) fn codes_sent(account: &Id) -> Self {
        Self::new("CODES", account)
    }

    pub(crate) fn email_changes_begun(account: &Id) -> Self {
        Self::new("EMAILCHANGES", account)
    }

    pub(crate) fn decoy() -> Self {
        Self::new("DECOY", Id::random("dcy"))
    }

    pub(crate) fn audit(id: &Id) -> Self {
        Self::new("AUDIT", id)
    }

    pub(crate) fn outbox(id: &Id) -> Self {
        Self::new("OUTBOX", id)
    }

    /// The id in an outbox entry's key, as the stream reports it.
    pub(crate) fn outbox_id(key: &str) -> Option<Id> {
        Id::parse(key.strip_prefix("OUTBOX#")?).ok()
    }

    fn new(kind: &str, name: impl std::fmt::Display) -> Self {
        Self(format!("{kind}#{name}"))
    }

    pub(super) fn to_item(&self) -> Item {
        Item::from([("pk".to_owned(), AttributeValue::S(self.0.clone()))])
    }

    pub(super) fn of(item: &Item) -> Option<Self> {
        Some(Self(item.get("pk")?.as_s().ok()?.clone()))
    }
}
