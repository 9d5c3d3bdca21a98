//! Which data keys the table's secrets still need.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::commands::Operator;
use super::walk::{Progress, Walk};
use crate::base::{Code, Error, Result, Timestamp};
use crate::model::{ApprovalRequest, Rotation};
use crate::platform::Sealed;
use crate::store::{ItemKind, Stored};

pub struct KeyUse {
    /// The ids of the stack's keys. The first is the one that encrypts.
    pub listed: Vec<String>,
    /// For each key's id, how many items of each sort cannot be read without it.
    pub needed: BTreeMap<String, BTreeMap<&'static str, usize>>,
    /// The schedule has been through every account since the last function began to use the first key.
    pub is_settled: bool,
}

#[derive(Deserialize)]
struct Expiring {
    ttl: Option<i64>,
}

impl Operator<'_> {
    /// Reads the whole table.
    pub async fn data_key_use(&self, progress: &(dyn Fn(Progress) + Sync)) -> Result<KeyUse> {
        let listed = self.0.data_keys.ids().await?;
        let is_settled = self.rotation().await?.is_some_and(|seen| seen.key_ids == listed && seen.is_finished());
        let (mut usage, now) = (KeyUse { listed, needed: BTreeMap::new(), is_settled }, self.0.clock.now());
        let count = |item: &Stored| {
            if let Some((sort, key_id)) = secret_in(item, now)? {
                *usage.needed.entry(key_id).or_default().entry(sort).or_default() += 1;
            }
            Ok(None)
        };
        Walk::new(self.0, progress).pass("Counting the secrets", count).await?;
        Ok(usage)
    }

    /// Fails unless the stack could read what this process encrypts.
    pub async fn require_the_stacks_data_key(&self) -> Result<()> {
        let ours = self.0.data_keys.current().await?.id;
        let problem = match self.rotation().await?.and_then(|seen| seen.key_ids.into_iter().next()) {
            Some(theirs) if theirs == ours => return Ok(()),
            Some(theirs) => format!(
                "The data key that was given ({ours}) is not the one with which this table's stack encrypts ({theirs}). \
                 Set DATA_KEY_SECRET_ARN to that stack's DataKeyArn output. If you have just changed the key, wait ten \
                 minutes."
            ),
            None => "The stack has not yet recorded which data key it has. It does so within five minutes of being \
                     deployed, so try again then."
                .to_owned(),
        };
        Err(Error::new(Code::Conflict, problem))
    }

    async fn rotation(&self) -> Result<Option<Rotation>> {
        Ok(self.upkeep().await?.rotation)
    }
}

/// If the item holds an encrypted secret that is still of use: what sort of item it is, and the id of the key.
fn secret_in(item: &Stored, now: Timestamp) -> Result<Option<(&'static str, String)>> {
    let sort = match item.kind() {
        Some(ItemKind::Credentials) => "authenticator apps",
        Some(ItemKind::Gemini) => "Gemini API keys",
        Some(ItemKind::Outbox) => "mails to be sent",
        Some(ItemKind::Code | ItemKind::NewEmail) => "mailed codes",
        Some(ItemKind::NewTotp) => "authenticator apps being added",
        Some(ItemKind::Request) => {
            let request: ApprovalRequest = item.decode()?;
            let is_needed = request.awaits_its_user() && request.status.is_open() && request.expires_at > now;
            let ticket = request.sealed_ticket.filter(|_| is_needed);
            return Ok(ticket.map(|ticket| ("requests that wait for their user", ticket.key_id().to_owned())));
        }
        _ => return Ok(None),
    };
    let has_expired = item.decode::<Expiring>()?.ttl.is_some_and(|ttl| ttl <= now.seconds());
    let sealed = item.texts().into_iter().find_map(Sealed::recognise).filter(|_| !has_expired);
    Ok(sealed.map(|sealed| (sort, sealed.key_id().to_owned())))
}
