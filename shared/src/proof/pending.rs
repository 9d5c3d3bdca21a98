//! Something that one session has begun and must finish soon: a mailed code, a passkey's challenge,
//! an enrolment. An account has one of each kind, so a new one replaces the old.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::access::Caller;
use crate::base::input::Id;
use crate::base::{Code, DAY, Error, MINUTE, Result, Timestamp};
use crate::http::Context;
use crate::model::{AuditRecord, Method, Settings};
use crate::store::{Attempt, Condition, ItemId, ItemKind, Snapshot, Write};

pub(crate) trait Subject: Serialize + DeserializeOwned {
    const KIND: ItemKind;
    /// What an error calls it.
    const NAME: &'static str;

    fn life(_settings: &Settings) -> i64 {
        5 * MINUTE
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Pending<T> {
    id: Id,
    account_id: Id,
    session_id: Id,
    security_epoch: u64,
    created_at: Timestamp,
    expires_at: Timestamp,
    /// What stood for the request that began it in any counter.
    pub(super) attempt: Option<Attempt>,
    #[serde(flatten)]
    pub begun_on: BegunOn,
    pub subject: T,
}

/// The proof on which a guarded action began it, if any.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct BegunOn {
    pub token_id: Option<String>,
    pub method: Option<Method>,
    pub could_vote: bool,
}

impl BegunOn {
    /// Ties the record of its end to that proof.
    pub fn noted_in(&self, record: AuditRecord) -> AuditRecord {
        record.token(self.token_id.clone()).details(json!({"method": self.method}))
    }
}

impl<T: Subject> Pending<T> {
    pub fn item_id(account: &Id) -> ItemId {
        ItemId::pending(T::KIND, account)
    }

    pub fn open(context: &Context, caller: &Caller, settings: &Settings, subject: T) -> Result<Write> {
        Self::open_on_proof(context, caller, settings, subject, BegunOn::default())
    }

    pub fn open_on_proof(
        context: &Context,
        caller: &Caller,
        settings: &Settings,
        subject: T,
        begun_on: BegunOn,
    ) -> Result<Write> {
        let pending = Self {
            id: Id::random("pnd"),
            account_id: caller.account.id.clone(),
            session_id: caller.session_id().clone(),
            security_epoch: caller.account.security_epoch,
            created_at: context.now,
            expires_at: context.now.plus(T::life(settings)),
            attempt: Some(context.attempt.clone()),
            begun_on,
            subject,
        };
        Ok(Write::put(Self::item_id(&pending.account_id), &pending)?.cleared_after(pending.expires_at.plus(DAY)))
    }

    /// `snapshot` must hold `item_id` and the settings.
    pub fn find(context: &Context, caller: &Caller, snapshot: &Snapshot) -> Result<Self> {
        caller.require_in_person()?;
        let none =
            || Error::new(Code::CodeNotFound, format!("No {} is pending for this session. Start again.", T::NAME));
        let pending = (snapshot.get::<Self>(&Self::item_id(&caller.account.id))?)
            .filter(|pending| pending.session_id == *caller.session_id())
            .filter(|pending| pending.security_epoch == caller.account.security_epoch)
            .ok_or_else(none)?;
        // A life that has been shortened holds for what is already out.
        match context.now < pending.expires_at.min(pending.created_at.plus(T::life(&Settings::of(snapshot)?))) {
            true => Ok(pending),
            false => Err(Error::new(Code::CodeExpired, format!("The {} has expired. Start again.", T::NAME))),
        }
    }

    /// Uses it up. Of several transactions that hold this, one commits.
    pub fn close(&self) -> Write {
        Write::delete(Self::item_id(&self.account_id)).only_if(Condition::equals("id", &self.id))
    }
}
