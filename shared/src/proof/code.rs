//! Six-digit codes that are sent by mail.

use serde::{Deserialize, Serialize};

use super::{Binding, Subject};
use crate::clock::MINUTE;
use crate::error::{Code, Error, Result, in_minutes};
use crate::http::Context;
use crate::input::{Id, TypedCode};
use crate::keys::Sealed;
use crate::limit::Limit;
use crate::secret::{Secret, random_bytes};
use crate::services::Services;
use crate::settings::Settings;
use crate::store::{Key, Snapshot, Write};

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
    const KIND: &'static str = "CODE";
    const NAME: &'static str = "code";

    fn life(settings: &Settings) -> i64 {
        settings.otp_ttl_seconds.into()
    }
}

/// Counts a mail with a code, in the transaction that queues it. `snapshot` must hold `counter`.
pub(crate) fn count_mailing(context: &Context, snapshot: &Snapshot, counter: Key) -> Result<Write> {
    let limit = Limit { key: counter, max: 5, window: 15 * MINUTE };
    let sent = snapshot.get_or_default(&limit.key)?;
    limit.admit(&sent, &context.attempt).ok_or_else(|| {
        let wait = limit.retry_after(&sent, context.now);
        let message = format!("Too many codes have been sent. Use the last one, or ask again in {}.", in_minutes(wait));
        Error::new(Code::TooManyAttempts, message).retry_after(wait)
    })
}
