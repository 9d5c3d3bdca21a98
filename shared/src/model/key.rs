//! The keys with which a backend asks for approvals.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::Url;

use super::asker::Asker;
use super::key_name::{KeyKind, KeyName};
use super::settings::{CustomAction, Settings};
use crate::base::input::{Id, Name, Origin};
use crate::base::{Digest, Error, Result, Secret, Timestamp, tidy};
use crate::store::{Condition, Index, ItemId, Listing, Snapshot, Write};

const LIST: &str = "KEYS";
const MAX_ORIGINS: usize = 20;
const MAX_URL_BYTES: usize = 4096;

/// What a key is called and may do. It never changes: a key is replaced by another of its name.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct KeyScope {
    pub name: Name,
    pub kind: KeyKind,
    pub actions: BTreeSet<Id>,
    #[serde(default)]
    pub return_origins: BTreeSet<Origin>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Key {
    pub id: Id,
    digest: Digest,
    pub scope: KeyScope,
    created_at: Timestamp,
    /// `None` for the operator.
    created_by: Option<Id>,
    last_used_at: Option<Timestamp>,
}

impl KeyScope {
    /// `cskey_<asker>_<secret>`. The prefix is there for secret scanners.
    pub fn key_text(&self, secret: &Secret) -> Secret {
        Secret::new(format!("{}{}_{}", Key::PREFIX, Asker::named(&self.name).as_str(), secret.expose()))
    }

    /// What `Key::creation` needs to have been read.
    pub fn reads(&self) -> Vec<ItemId> {
        vec![KeyName::item_id(&Asker::named(&self.name))]
    }

    fn check(&self, settings: &Settings) -> Result<()> {
        if self.actions.is_empty() {
            return Err(Error::invalid("actions", "must name at least one of `customActions`"));
        }
        if self.kind == KeyKind::Robot && !self.return_origins.is_empty() {
            return Err(Error::invalid("returnOrigins", "is only for a key of the kind app"));
        }
        if self.return_origins.len() > MAX_ORIGINS {
            return Err(Error::invalid("returnOrigins", format!("may hold at most {MAX_ORIGINS} origins")));
        }
        self.actions.iter().try_for_each(|action| settings.custom_action("actions", action).map(drop))
    }
}

impl Key {
    pub(crate) const PREFIX: &'static str = "cskey_";

    /// With its text, which is stored nowhere.
    pub fn draw(scope: KeyScope, by: &Id, settings: &Settings, now: Timestamp) -> Result<(Secret, Self)> {
        let text = scope.key_text(&Secret::random()?);
        let key = Self::with_text(&text, scope, settings, now)?;
        Ok((text, Self { created_by: Some(by.clone()), ..key }))
    }

    pub(crate) fn with_text(text: &Secret, scope: KeyScope, settings: &Settings, now: Timestamp) -> Result<Self> {
        scope.check(settings)?;
        let (id, digest) = (Self::id_of(text), text.digest());
        Ok(Self { id, digest, scope, created_at: now, created_by: None, last_used_at: None })
    }

    /// The id and the asker that a key with this text would have.
    pub(crate) fn claimed_by(text: &Secret) -> Option<(Id, Asker)> {
        let (asker, _) = text.expose().strip_prefix(Self::PREFIX)?.split_once('_')?;
        Some((Self::id_of(text), Asker::claimed(asker)?))
    }

    pub(crate) fn has_text(&self, text: &Secret) -> bool {
        self.digest == text.digest()
    }

    pub fn find(snapshot: &Snapshot, id: &Id) -> Result<Self> {
        snapshot.get(&ItemId::key(id))?.ok_or_else(|| Error::not_found("key", id))
    }

    pub(crate) fn asker(&self) -> Asker {
        Asker::named(&self.scope.name)
    }

    /// The key's list takes the place of the action's `permission`.
    pub(crate) fn admit<'a>(&self, action: &Id, settings: &'a Settings) -> Result<&'a CustomAction> {
        let custom = settings.custom_action("action", action)?;
        self.require_action(action.as_str()).map(|()| custom)
    }

    pub(crate) fn require_app(&self) -> Result<()> {
        match self.scope.kind {
            KeyKind::App => Ok(()),
            KeyKind::Robot => Err(Error::forbidden("A robot has no users. This route needs a key of the kind app.")),
        }
    }

    pub(crate) fn require_action(&self, action: &str) -> Result<()> {
        match self.scope.actions.iter().any(|allowed| allowed.as_str() == action) {
            true => Ok(()),
            false => Err(Error::forbidden(format!(
                "This key may not ask for {action}. On the console's Keys page, make a key of the same name that may."
            ))),
        }
    }

    /// In the spelling that was judged, so that no browser can read it as another address.
    pub(crate) fn return_url(&self, text: Option<&str>) -> Result<Option<String>> {
        let Some(text) = text.map(tidy).filter(|text| !text.is_empty()) else { return Ok(None) };
        let url = Url::parse(text).ok().filter(|url| url.as_str().len() <= MAX_URL_BYTES);
        let url = url.ok_or_else(|| Error::invalid("returnUrl", "must be a whole URL of at most 4,096 bytes"))?;
        if Origin::of(&url).is_some_and(|origin| self.scope.return_origins.contains(&origin)) {
            return Ok(Some(url.into()));
        }
        let problem = format!(
            "is on {:.200}, which is not among this key's `returnOrigins`. Make a key of the same name that has it: on \
             the console's Keys page, or for `countersign dev` with `returnOrigins` in the actions file",
            url.origin().ascii_serialization()
        );
        Err(Error::invalid("returnUrl", problem))
    }

    pub fn view(&self) -> Value {
        let mut view = json!(self.scope);
        view["id"] = json!(self.id);
        view["createdAt"] = json!(self.created_at.to_string());
        view["createdBy"] = json!(self.created_by);
        view["lastUsedAt"] = json!(self.last_used_at.map(|time| time.to_string()));
        view
    }

    /// Newest first.
    pub(crate) fn listing() -> Listing {
        Listing::single("keys", Index::Kind, LIST.to_owned()).newest_first()
    }

    pub fn creation(&self, snapshot: &Snapshot) -> Result<[Write; 2]> {
        let (asker, maker) = (self.asker(), self.created_by.as_ref());
        let write = Write::put(ItemId::key(&self.id), self)?.listed_in(Index::Kind, LIST.to_owned());
        Ok([
            write.ordered_by(format!("{} {}", self.created_at.sortable(), self.id)),
            KeyName::of(snapshot, &asker)?.adding(&asker, self.scope.kind, &self.id, maker)?,
        ])
    }

    /// Its requests and tickets end with it, because each use of one reads it.
    pub fn revocation(&self) -> [Write; 2] {
        let key = Write::delete(ItemId::key(&self.id)).only_if(Condition::EXISTS);
        [key, KeyName::removing(&self.asker(), &self.id, self.created_by.as_ref())]
    }

    /// Holds only while the key has not been revoked.
    pub(crate) fn stands(id: &Id) -> Write {
        Write::on(ItemId::key(id)).only_if(Condition::EXISTS)
    }

    /// For every transaction that is made on this key's word.
    pub(crate) fn used(&self, now: Timestamp) -> Write {
        Self::stands(&self.id).set("lastUsedAt", now)
    }

    fn id_of(text: &Secret) -> Id {
        Id::derived("key", &Digest::of(text.digest().as_str()))
    }
}
