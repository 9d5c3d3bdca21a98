//! Six-digit codes that are sent by mail.

use serde::{Deserialize, Serialize};

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use super::pending::{Pending, Subject};
use crate::base::Timestamp;
use crate::base::input::{Id, TypedCode};
use crate::base::{Code, Error, MINUTE, Result, Secret, in_minutes, random_bytes};
use crate::effects::Services;
use crate::http::Context;
use crate::model::{Binding, Method, Settings};
use crate::platform::Sealed;
use crate::store::{ItemId, ItemKind, Limit, Snapshot, Write};

/// Encrypted and not hashed: a million digests are tried in a moment.
#[derive(Serialize, Deserialize)]
pub(crate) struct MailedCode(Sealed);

impl MailedCode {
    pub async fn draw(services: &Services, account: &Id) -> Result<(Secret, Self)> {
        let code = Secret::new(format!("{:06}", u128::from_le_bytes(random_bytes()?) % 1_000_000));
        let sealed = services.data_keys.seal(&purpose(account), &code).await?;
        Ok((code, Self(sealed)))
    }

    pub async fn matches(&self, services: &Services, account: &Id, typed: &TypedCode) -> Result<bool> {
        Ok(services.data_keys.open(&purpose(account), &self.0).await?.digest() == typed.0.digest())
    }
}

fn purpose(account: &Id) -> String {
    format!("a code for {account}")
}

/// A code that re-authenticates, for the intent that its mail described.
#[derive(Serialize, Deserialize)]
pub(super) struct ReauthCode {
    pub code: MailedCode,
    pub binding: Binding,
}

impl Subject for ReauthCode {
    const KIND: ItemKind = ItemKind::Code;
    const NAME: &'static str = "code";

    fn life(settings: &Settings) -> i64 {
        settings.otp_ttl_seconds.into()
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct CodeFromMail(TypedCode);

impl Evidence for CodeFromMail {
    fn method(&self) -> Method {
        Method::EmailCode
    }

    fn when_wrong(&self) -> &'static str {
        "The code is wrong."
    }

    fn pending(&self, account: &Id) -> Option<ItemId> {
        Some(Pending::<ReauthCode>::item_id(account))
    }

    fn binding(&self, attempt: &Try<'_>, snapshot: &Snapshot) -> Result<Binding> {
        Ok(Pending::<ReauthCode>::find(attempt.context, attempt.caller, snapshot)?.subject.binding)
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let Try { context, caller, .. } = attempt;
            let pending = Pending::<ReauthCode>::find(context, caller, snapshot)?;
            let is_right = pending.subject.code.matches(&context.services, &caller.account.id, &self.0).await?;
            let uncounted = uncount_mailing(&pending, ItemId::codes_sent(&caller.account.id), context.now);
            Ok(is_right.then(|| Proof::of([pending.close()].into_iter().chain(uncounted))))
        })
    }
}

/// Counts a mail with a code, in the transaction that queues it. `snapshot` must hold `counter`.
pub(crate) fn count_mailing(context: &Context, snapshot: &Snapshot, counter: ItemId) -> Result<Write> {
    let limit = mailings(counter);
    let sent = snapshot.get_or_default(&limit.counter)?;
    limit.admit(&sent, &context.attempt).ok_or_else(|| {
        let wait = limit.retry_after(&sent, context.now);
        let message = format!("Too many codes have been sent and not used. Ask again in {}.", in_minutes(wait));
        Error::new(Code::TooManyAttempts, message).retry_after(wait)
    })
}

/// For the transaction that uses a code up. The limit is against floods of mail, and this mail was wanted.
pub(crate) fn uncount_mailing<T>(pending: &Pending<T>, counter: ItemId, now: Timestamp) -> Option<Write> {
    pending.attempt.as_ref().map(|attempt| mailings(counter).withdraw(attempt, now))
}

fn mailings(counter: ItemId) -> Limit {
    Limit { counter, max: 5, window: 15 * MINUTE }
}
