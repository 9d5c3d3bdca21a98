//! The list of an account's sessions. Every sign-in rewrites it under a version, which is what
//! holds the cap when sign-ins run in parallel.

use serde::{Deserialize, Serialize};

use super::session::Session;
use crate::base::Result;
use crate::base::input::Id;
use crate::http::Context;
use crate::model::Account;
use crate::store::{Condition, ItemId, Snapshot, Write};

const MAX_SESSIONS: usize = 5;

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Roster {
    /// Oldest first. Some may have ended.
    session_ids: Vec<Id>,
    version: u64,
}

impl Roster {
    pub fn of(snapshot: &Snapshot, account: &Id) -> Result<Self> {
        snapshot.get_or_default(&ItemId::roster(account))
    }

    pub async fn live_sessions(&self, context: &Context, account: &Account) -> Result<Vec<Session>> {
        let settings = (!account.factors.is_empty()).then(ItemId::settings);
        let snapshot =
            context.services.store.read(self.session_ids.iter().map(ItemId::session).chain(settings)).await?;
        let mut live = Vec::new();
        for id in &self.session_ids {
            if let Some(session) = snapshot.get::<Session>(&ItemId::session(id))?
                && session.is_live(context, account, &snapshot).await?
            {
                live.push(session);
            }
        }
        Ok(live)
    }

    /// The writes that add `session`, and the live sessions that must make room for it: those used least recently.
    /// The `replaced` ones end anyway.
    pub async fn admit(
        &self,
        context: &Context,
        account: &Account,
        session: &Session,
        replaced: &[Session],
    ) -> Result<(Vec<Write>, Vec<Session>)> {
        let mut evicted = self.live_sessions(context, account).await?;
        evicted.retain(|live| replaced.iter().all(|replaced| replaced.id != live.id));
        evicted.sort_by_key(|live| live.last_active_at);
        let kept = evicted.split_off(evicted.len().saturating_sub(MAX_SESSIONS - 1));
        let is_kept = |id: &&Id| kept.iter().any(|kept| kept.id == **id);
        let session_ids: Vec<_> = self.session_ids.iter().filter(is_kept).chain([&session.id]).cloned().collect();
        let dropped = self.session_ids.iter().filter(|id| !session_ids.contains(id));
        let mut writes: Vec<_> = dropped.map(|id| Write::delete(ItemId::session(id))).collect();
        let roster = Write::put(ItemId::roster(&account.id), &Self { session_ids, version: self.version + 1 })?;
        writes.push(roster.only_if(Condition::version(self.version)).cleared_after(session.cleared_at()));
        Ok((writes, evicted))
    }
}
