//! What ends a request without any write to it, as a judgement on what was read and as conditions.

use super::record::{ApprovalRequest, RequestStatus};
use super::requester::Requester;
use crate::base::input::Id;
use crate::base::{Result, Timestamp};
use crate::model::account::Account;
use crate::model::key::Key;
use crate::model::key_name::KeyName;
use crate::model::settings::Settings;
use crate::model::ticket::Cause;
use crate::store::{ItemId, Snapshot, Write};

impl ApprovalRequest {
    /// What `lapse` needs to have been read.
    pub fn reads(&self) -> Vec<ItemId> {
        let mut items = vec![ItemId::settings()];
        items.extend(self.ticket.iter().flat_map(|ticket| ticket.reads()));
        items.extend(self.accounts().map(|(id, ..)| ItemId::account(id)));
        items.extend(self.robots_key().map(ItemId::key));
        items.extend(self.panel.as_ref().and(self.requester.asker()).map(|(_, asker)| KeyName::item_id(&asker)));
        items
    }

    /// How a request that is stored as open has ended.
    pub fn lapse(&self, snapshot: &Snapshot, now: Timestamp) -> Result<Option<(RequestStatus, Option<Cause>)>> {
        if !self.status.is_open() {
            return Ok(None);
        }
        if self.is_late(&Settings::of(snapshot)?, now) {
            return Ok(Some((RequestStatus::Expired, None)));
        }
        Ok(self.why_void(snapshot)?.map(|cause| (RequestStatus::Cancelled, Some(cause))))
    }

    /// All that a key's spending must judge on a read, which is of the settings and the key's name. The rest is in
    /// `footing`.
    pub fn is_ready(&self, snapshot: &Snapshot, now: Timestamp) -> Result<bool> {
        Ok(self.status == RequestStatus::Approved
            && !self.is_late(&Settings::of(snapshot)?, now)
            && self.why_overruled(snapshot)?.is_none())
    }

    /// Holds only while the rules are as they were read, and nothing has changed of the voters, nor of an asker who
    /// has no ticket.
    pub fn footing(&self, settings: &Settings) -> Vec<Write> {
        let accounts = self.accounts().map(|(id, epoch, _)| Account::still_at(id, epoch));
        let rules = self.panel.as_ref().map(|_| settings.unchanged());
        accounts.chain(self.robots_key().map(Key::stands)).chain(rules).collect()
    }

    /// The keys of its asker's name, where that matters to a vote.
    pub(super) fn keys(&self, snapshot: &Snapshot) -> Result<KeyName> {
        let asker = self.panel.as_ref().and(self.requester.asker());
        asker.map_or_else(|| Ok(KeyName::default()), |(_, asker)| KeyName::of(snapshot, &asker))
    }

    /// Without a rule, a token's life that has been shortened holds for approvals that are already given.
    fn is_late(&self, settings: &Settings, now: Timestamp) -> bool {
        let given = self.confirmation.as_ref().filter(|_| self.panel.is_none());
        now >= self.expires_at
            || given.is_some_and(|given| now >= given.at.plus(settings.token_life(Some(&self.action))))
    }

    fn why_void(&self, snapshot: &Snapshot) -> Result<Option<Cause>> {
        if let Some(cause) = self.ticket.as_ref().map(|ticket| ticket.why_ended(snapshot)).transpose()?.flatten() {
            return Ok(Some(cause));
        }
        if let Some(id) = self.robots_key()
            && snapshot.get::<Key>(&ItemId::key(id))?.is_none()
        {
            return Ok(Some(Cause::KeyRevoked));
        }
        for (id, epoch, cause) in self.accounts() {
            // A lower one was read before the request was, and fails `footing`.
            if snapshot.get::<Account>(&ItemId::account(id))?.is_none_or(|account| account.security_epoch > epoch) {
                return Ok(Some(cause));
            }
        }
        self.why_overruled(snapshot)
    }

    fn why_overruled(&self, snapshot: &Snapshot) -> Result<Option<Cause>> {
        let (settings, keys) = (Settings::of(snapshot)?, self.keys(snapshot)?);
        let held = self.panel.as_ref().map_or(&[][..], |panel| &panel.rulings);
        let has_changed = held.iter().any(|ruling| settings.ruling(&ruling.action).as_ref() != Some(ruling))
            || settings.ruling_on(&self.action, &self.params.0).is_some_and(|own| !held.contains(&own));
        let voter_can_ask = self.voters().into_iter().any(|voter| keys.has_key_made_by(voter));
        Ok(has_changed.then_some(Cause::RuleChanged).or(voter_can_ask.then_some(Cause::VoterChanged)))
    }

    /// The asker with a session and each voter, at the epoch that they had then, and the cause if that has changed.
    fn accounts(&self) -> impl Iterator<Item = (&Id, u64, Cause)> {
        let asker = match &self.requester {
            Requester::User { account_id, security_epoch, .. } => {
                Some((account_id, *security_epoch, Cause::AccountChanged))
            }
            Requester::App { .. } | Requester::Robot { .. } => None,
        };
        asker.into_iter().chain(self.votes.iter().map(|vote| (&vote.by.id, vote.security_epoch, Cause::VoterChanged)))
    }

    fn robots_key(&self) -> Option<&Id> {
        match &self.requester {
            Requester::Robot { key_id, .. } => Some(key_id),
            Requester::App { .. } | Requester::User { .. } => None,
        }
    }
}
