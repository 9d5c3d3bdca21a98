//! A session's item, and the writes that keep or end it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::access_token;
use crate::base::input::{Email, Id};
use crate::base::{DAY, Digest, HOUR, MINUTE, Result, Secret, Timestamp};
use crate::http::Context;
use crate::model::{Account, AuditRecord, Event, FactorPeriod, MAX_REAUTH_FAILURES, Method};
use crate::store::{Attempt, Condition, ItemId, Snapshot, Write};

const MAX_AGE: i64 = 30 * DAY;
const HANDED_OFF_AGE: i64 = HOUR;
const IDLE_LIMIT: i64 = 30 * MINUTE;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Transport {
    Cookie,
    Bearer,
    /// A provider's token. Its session is stored only as far as `Marks` goes.
    Provider,
}

/// How a session comes about.
pub(crate) enum Opening {
    SignIn {
        transport: Transport,
        remember: bool,
        /// The one that was proved beside the password.
        factor: Option<Method>,
        excused_for: u64,
    },
    AtTheProvider,
    /// In a browser's cookies, from the provider's session with this id.
    HandedOff(Id),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Session {
    pub id: Id,
    pub(super) account_id: Id,
    /// The account's `session_epoch` at sign-in.
    pub(super) epoch: u64,
    pub(super) transport: Transport,
    pub(super) remember: bool,
    /// The provider's session that it was handed off from. The two share a count of failures and a sign-out.
    pub(super) source: Option<Id>,
    pub(super) factor: Option<Method>,
    /// The last period of `requireFactorAtSignIn` that asks no factor of it.
    #[serde(default)]
    pub(super) excused_for: u64,
    /// False for a session from before that setting was on by default.
    #[serde(default)]
    pub(super) began_under_the_default: bool,
    pub(super) created_at: Timestamp,
    pub(super) last_active_at: Timestamp,
    /// When the current refresh token runs out.
    pub(super) expires_at: Timestamp,
    pub(super) refresh_digest: Digest,
    pub(super) rotation: Option<Rotation>,
    pub(super) ip: Option<String>,
    pub(super) user_agent: Option<String>,
    #[serde(default, skip_serializing)]
    pub reauth_failures: BTreeSet<Attempt>,
    /// For a provider's session, the id that the first release gives it, if that is another.
    #[serde(skip)]
    pub(super) first_id: Option<Id>,
    /// The verified address in a provider's token, while the account has only a placeholder.
    #[serde(skip)]
    pub(super) offered_address: Option<Email>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Rotation {
    pub replaced: Digest,
    pub salt: String,
    pub at: Timestamp,
}

/// The part of a session's item that every kind of session has.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Marks {
    reauth_failures: BTreeSet<Attempt>,
    ended: bool,
    ended_at: Option<Timestamp>,
}

impl Marks {
    pub fn are_live(&self) -> bool {
        !self.ended && self.reauth_failures.len() < MAX_REAUTH_FAILURES
    }

    /// By a sign-out, or by its last failure.
    pub fn ended_at(&self) -> Option<Timestamp> {
        let failed = self.reauth_failures.last().filter(|_| self.reauth_failures.len() >= MAX_REAUTH_FAILURES);
        self.ended_at.max(failed.map(Attempt::time))
    }
}

/// Leads from a refresh token to its session. It outlives its replacement, so that reuse is noticed.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct RefreshRecord {
    pub(super) session_id: Id,
    pub(super) account_id: Id,
}

impl RefreshRecord {
    /// Its account's and its session's.
    pub fn ids(&self) -> (Id, Id) {
        (self.account_id.clone(), self.session_id.clone())
    }
}

/// What a sign-in or a refresh hands to the client.
pub struct Tokens {
    pub account: Account,
    pub access_token: Secret,
    pub refresh_token: Secret,
    /// For how many seconds a browser should keep its cookies. `None` is until it closes.
    pub(super) keep_for: Option<i64>,
}

impl Session {
    pub(super) fn new(context: &Context, account: &Account, opening: Opening, refresh_token: &Secret) -> Self {
        let (transport, remember, source, factor, excused_for) = match opening {
            Opening::SignIn { transport, remember, factor, excused_for } => {
                (transport, remember, None, factor, excused_for)
            }
            Opening::AtTheProvider => (Transport::Provider, false, None, None, 0),
            Opening::HandedOff(source) => (Transport::Cookie, false, Some(source), None, 0),
        };
        let mut session = Self {
            id: Id::random("ses"),
            account_id: account.id.clone(),
            epoch: account.session_epoch,
            transport,
            remember,
            source,
            factor,
            excused_for,
            began_under_the_default: true,
            created_at: context.now,
            last_active_at: context.now,
            expires_at: context.now,
            refresh_digest: refresh_token.digest(),
            rotation: None,
            ip: context.ip.map(|ip| ip.to_string()),
            user_agent: context.user_agent(),
            reauth_failures: BTreeSet::new(),
            first_id: None,
            offered_address: None,
        };
        session.prolong(context.now);
        session
    }

    /// For a new refresh token.
    pub(super) fn prolong(&mut self, now: Timestamp) {
        let life = if self.remember { MAX_AGE } else { 7 * DAY };
        let age = if self.source.is_some() { HANDED_OFF_AGE } else { MAX_AGE };
        self.expires_at = now.plus(life).min(self.created_at.plus(age));
    }

    /// `ids` are those of an account and of its session.
    pub(super) async fn live_among(context: &Context, ids: impl IntoIterator<Item = (Id, Id)>) -> Result<Vec<Self>> {
        let items: BTreeSet<_> =
            ids.into_iter().map(|(account, session)| [ItemId::account(&account), ItemId::session(&session)]).collect();
        let (snapshot, mut live) = (context.services.store.read(items.iter().flatten().cloned()).await?, Vec::new());
        for [account, session] in &items {
            let found = snapshot.get::<Account>(account)?.zip(snapshot.get::<Self>(session)?);
            if let Some((account, session)) = found
                && session.is_live(context, &account, &snapshot).await?
            {
                live.push(session);
            }
        }
        Ok(live)
    }

    /// This takes a read for a session that was handed off, and for one that may owe a factor unless `snapshot` has
    /// the settings.
    pub(super) async fn is_live(&self, context: &Context, account: &Account, snapshot: &Snapshot) -> Result<bool> {
        let now = context.now;
        let stands = self.account_id == account.id
            && self.epoch == account.session_epoch
            && self.reauth_failures.len() < MAX_REAUTH_FAILURES
            && now < self.expires_at
            && self.idle_limit().is_none_or(|limit| now < self.last_active_at.plus(limit))
            && !self.owes_a_factor(context, account, snapshot).await?;
        let Some(source) = self.source.as_ref().filter(|_| stands) else { return Ok(stands) };
        Ok(context.services.store.get::<Marks>(ItemId::provider_session(source)).await?.unwrap_or_default().are_live())
    }

    /// How a provider's people sign in is the provider's to judge.
    async fn owes_a_factor(&self, context: &Context, account: &Account, snapshot: &Snapshot) -> Result<bool> {
        if self.factor.is_some() || !self.is_by_password() || account.factors.is_empty() {
            return Ok(false);
        }
        // They are one item, which would limit the whole stack if every request read it.
        let period = match snapshot.covers(&ItemId::settings()) {
            true => FactorPeriod::of(snapshot)?,
            false => FactorPeriod::of(&context.services.store.read([ItemId::settings()]).await?)?,
        };
        let by_age = if self.began_under_the_default { 0 } else { period.last_before_any_switch() };
        Ok(period.ends(&self.id, self.excused_for.max(by_age)))
    }

    pub fn is_by_password(&self) -> bool {
        self.transport != Transport::Provider && self.source.is_none()
    }

    /// For the session in which an account gets its first factor. Its others would now owe one.
    pub fn excused(&self, period: &FactorPeriod) -> Option<Write> {
        let is_needed = self.is_by_password() && self.excused_for < period.number();
        is_needed.then(|| Write::on(self.item_id()).set("excusedFor", period.number()))
    }

    pub fn idle_limit(&self) -> Option<i64> {
        (self.transport == Transport::Cookie && !self.remember).then_some(IDLE_LIMIT)
    }

    /// Notes activity, and holds only if nothing has ended the session since it was read.
    pub(super) fn still_live(&self, now: Timestamp) -> Write {
        while_live(self.marking(now), now)
    }

    /// As `still_live`, for its source too.
    pub(super) fn standing(&self, now: Timestamp) -> Vec<Write> {
        [self.still_live(now)].into_iter().chain(self.source_stands(now)).collect()
    }

    pub(super) fn source_stands(&self, now: Timestamp) -> Option<Write> {
        self.source.as_ref().map(|source| while_live(provider_marking(source, now), now))
    }

    /// A write on the session's item that does not bring back one of ours that has ended.
    fn marking(&self, now: Timestamp) -> Write {
        match self.transport {
            Transport::Provider => provider_marking(&self.id, now),
            Transport::Cookie | Transport::Bearer => {
                Write::on(self.item_id()).only_if(Condition::equals("epoch", self.epoch))
            }
        }
    }

    /// Carries this session over a write that ends the account's others.
    pub fn surviving(&self) -> Write {
        Write::on(self.item_id()).set("epoch", self.epoch + 1)
    }

    /// Its wrong guesses at the old one are forgotten.
    pub fn surviving_a_new_password(&self) -> Write {
        let write = self.surviving();
        let moot = self.reauth_failures.iter().filter(|failure| failure.is_at_password());
        match Vec::from_iter(moot.map(|failure| failure.as_str().to_owned())) {
            moot if moot.is_empty() => write,
            moot => write.discard("reauthFailures", moot),
        }
    }

    pub fn count_failure(&self, attempt: &Attempt) -> Write {
        let shared = self.source.as_ref().map(|source| provider_marking(source, attempt.time()));
        shared.unwrap_or_else(|| self.marking(attempt.time())).insert("reauthFailures", attempt.as_str())
    }

    pub fn revocation(&self, context: &Context, reason: &str) -> AuditRecord {
        revocation(context, &self.account_id, &self.id, reason)
    }

    pub(super) fn creation(&self) -> Result<[Write; 2]> {
        Ok([
            Write::put_fresh(self.item_id(), self)?.cleared_after(self.cleared_at()),
            self.refresh_record(&self.refresh_digest)?,
        ])
    }

    pub(super) fn refresh_record(&self, digest: &Digest) -> Result<Write> {
        let record = RefreshRecord { session_id: self.id.clone(), account_id: self.account_id.clone() };
        Ok(Write::put(ItemId::refresh_token(digest), &record)?.cleared_after(self.cleared_at()))
    }

    pub(super) async fn tokens(&self, context: &Context, account: Account, refresh_token: Secret) -> Result<Tokens> {
        let access_token = access_token::issue(context, &account, &self.id).await?;
        let keep_for = self.remember.then(|| self.expires_at.seconds() - context.now.seconds());
        Ok(Tokens { account, access_token, refresh_token, keep_for })
    }

    pub(super) fn cleared_at(&self) -> Timestamp {
        self.created_at.plus(MAX_AGE + DAY)
    }

    pub(super) fn item_id(&self) -> ItemId {
        ItemId::session(&self.id)
    }
}

pub(super) fn revocation(context: &Context, account: &Id, session: &Id, reason: &str) -> AuditRecord {
    let record = context.audit(Event::SessionRevoked).by(account).on_user(account);
    record.details(json!({"sessionId": session, "reason": reason}))
}

fn while_live(marking: Write, now: Timestamp) -> Write {
    let write = marking.only_if(Condition::Absent("ended"));
    write.only_if(Condition::fewer_than("reauthFailures", MAX_REAUTH_FAILURES)).set("lastActiveAt", now)
}

pub(super) fn provider_ending(session: &Id, time: Timestamp) -> Write {
    provider_marking(session, time).set("ended", true).set("endedAt", time)
}

/// A provider's session has no item until something is noted on it.
fn provider_marking(session: &Id, now: Timestamp) -> Write {
    Write::on(ItemId::provider_session(session)).cleared_after(now.plus(365 * DAY))
}
