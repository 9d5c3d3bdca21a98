//! Authenticator apps: RFC 6238 with SHA-1, six digits and 30-second steps, which is what they all do.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use totp_rs::Builder;

use super::method::Method;
use crate::base::input::{Id, TypedCode};
use crate::base::{Error, Result, Secret, Timestamp};
use crate::platform::{Keyring, Sealed};

/// Steps on either side of the current one.
const SKEW: u16 = 1;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Authenticator {
    pub id: Id,
    /// Base32, encrypted.
    secret: Sealed,
    /// No code of this step or an earlier one is accepted again.
    last_step: u64,
    /// The steps whose codes opened a session, as long as they could come again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sign_in_steps: Vec<u64>,
    created_at: Timestamp,
    /// Set if an approver added it on a weaker proof.
    pub votes_from: Option<Timestamp>,
}

impl Authenticator {
    pub async fn new(data_keys: &Keyring, account: &Id, base32: &Secret, now: Timestamp) -> Result<Self> {
        let secret = data_keys.seal(&purpose(account), base32).await?;
        Ok(Self {
            id: Id::random("fac"),
            secret,
            last_step: 0,
            sign_in_steps: Vec::new(),
            created_at: now,
            votes_from: None,
        })
    }

    pub fn view(&self) -> Value {
        Method::Totp.view_of_factor(&self.id, "Authenticator app", self.created_at, self.votes_from)
    }

    /// This authenticator as it is once `typed` has been used, if that is right and new.
    pub async fn after(
        &self,
        data_keys: &Keyring,
        account: &Id,
        typed: &TypedCode,
        now: Timestamp,
    ) -> Result<Option<Self>> {
        let secret = data_keys.open(&purpose(account), &self.secret).await?;
        let step = step_of(&secret, typed.0.expose(), now)?.filter(|&step| step > self.last_step);
        let Some(last_step) = step else { return Ok(None) };
        // An enrolment that began under an earlier data key must not store that key's ciphertext.
        let secret = data_keys.seal(&purpose(account), &secret).await?;
        Ok(Some(Self { secret, last_step, ..self.clone() }))
    }

    /// With its secret under the first data key. `None` if it is so already.
    pub async fn resealed(&self, data_keys: &Keyring, account: &Id) -> Result<Option<Self>> {
        let secret = data_keys.reseal(&purpose(account), &self.secret).await?;
        Ok(secret.map(|secret| Self { secret, ..self.clone() }))
    }

    /// Notes that the code which was used last opened a session.
    pub fn signed_in(mut self) -> Self {
        self.sign_in_steps.retain(|step| step + 2 * u64::from(SKEW) >= self.last_step);
        self.sign_in_steps.push(self.last_step);
        self
    }

    pub async fn signed_in_with(
        &self,
        data_keys: &Keyring,
        account: &Id,
        typed: &TypedCode,
        now: Timestamp,
    ) -> Result<bool> {
        let step = step_of(&data_keys.open(&purpose(account), &self.secret).await?, typed.0.expose(), now)?;
        Ok(step.is_some_and(|step| self.sign_in_steps.contains(&step)))
    }
}

/// The step that `code` belongs to: the current one, or the one on either side.
fn step_of(base32: &Secret, code: &str, now: Timestamp) -> Result<Option<u64>> {
    let damaged = |_| Error::internal("an authenticator's secret is not base32");
    let secret = totp_rs::Secret::try_from_base32(base32.expose()).map_err(damaged)?;
    // An imported secret may be shorter than the RFC asks.
    let app = Builder::new().with_secret(secret).with_skew(SKEW).build_noncompliant();
    Ok(app.check(code, u64::try_from(now.seconds()).map_err(Error::internal)?))
}

fn purpose(account: &Id) -> String {
    format!("the authenticator of {account}")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// RFC 6238, appendix B, SHA-1. A six-digit code is the end of the eight-digit one.
    #[test]
    fn codes_agree_with_the_rfc() {
        let secret = Secret::new(totp_rs::Secret::from(*b"12345678901234567890").to_base32());
        for (seconds, code) in [
            (59, "94287082"),
            (1_111_111_109, "07081804"),
            (1_111_111_111, "14050471"),
            (1_234_567_890, "89005924"),
            (2_000_000_000, "69279037"),
            (20_000_000_000, "65353130"),
        ] {
            let step =
                |later: i64| step_of(&secret, &code[2..], Timestamp::from_millis((seconds + later) * 1000)).unwrap();
            let own = u64::try_from(seconds / 30).ok();
            assert_eq!([step(0), step(30), step(60)], [own, own, None], "{seconds}");
        }
    }
}
