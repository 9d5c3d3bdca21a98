//! Authenticator apps: RFC 6238 with SHA-1, six digits and 30-second steps, which is what they all do.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use qrcode::QrCode;
use qrcode::render::svg;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use totp_rs::Builder;

use crate::clock::Timestamp;
use crate::credentials::Credentials;
use crate::error::{Error, Result};
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::input::{Id, TypedCode};
use crate::keys::Sealed;
use crate::reauth::{Binding, Method, Pending, Subject, Try};
use crate::secret::{Secret, random_bytes};
use crate::services::Services;
use crate::store::{Key, Write};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Authenticator {
    pub id: Id,
    /// Base32, encrypted.
    secret: Sealed,
    /// No code of this step or an earlier one is accepted again.
    last_step: u64,
    created_at: Timestamp,
}

impl Subject for Authenticator {
    const KIND: &'static str = "NEWTOTP";
    const NAME: &'static str = "enrolment of an authenticator app";
}

impl Authenticator {
    pub async fn new(services: &Services, account: &Id, base32: &Secret, now: Timestamp) -> Result<Self> {
        let secret = services.data_keys.seal(&purpose(account), base32).await?;
        Ok(Self { id: Id::random("fac"), secret, last_step: 0, created_at: now })
    }

    pub fn view(&self) -> Value {
        json!({"id": self.id, "type": Method::Totp, "name": "Authenticator app", "createdAt": self.created_at.to_string()})
    }

    /// This authenticator as it is once `typed` has been used, if that is right and new.
    async fn after(&self, context: &Context, account: &Id, typed: &TypedCode) -> Result<Option<Self>> {
        let secret = context.services.data_keys.open(&purpose(account), &self.secret).await?;
        let step = step_of(&secret, typed.0.expose(), context.now)?.filter(|&step| step > self.last_step);
        let Some(last_step) = step else { return Ok(None) };
        // Sealed afresh, so that use moves it to the newest data key.
        let secret = context.services.data_keys.seal(&purpose(account), &secret).await?;
        Ok(Some(Self { secret, last_step, ..self.clone() }))
    }
}

pub async fn begin(scene: &Scene<'_>) -> Result<Plan> {
    let (context, account) = (scene.context, &scene.caller.account);
    let key = totp_rs::Secret::from(random_bytes::<20>()?);
    let secret = Secret::new(key.to_base32());
    let issuer = super::passkey::domain(context).unwrap_or_else(|| "Countersign".to_owned());
    let app = Builder::new().with_secret(key).with_issuer(Some(issuer)).with_account_name(account.email.as_str());
    let uri = app.build().and_then(|app| app.to_url()).map_err(Error::internal)?;
    let authenticator = Authenticator::new(&context.services, &account.id, &secret, scene.now).await?;
    Ok(Plan::new(json!({"secret": secret.expose(), "uri": uri, "qrCode": qr_code(&uri)?}))
        .write([Pending::open(context, &scene.caller, &scene.settings, authenticator)?])
        .audit(json!({"began": Method::Totp})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Confirmation {
    code: TypedCode,
}

/// Guesses count here too: a right one is answered with recovery codes. The new app replaces any old one.
pub async fn confirm(context: &Context) -> Result<Value> {
    let reads =
        |id: &Id| vec![Key::settings(), Key::credentials(id), Key::guesses(id), Pending::<Authenticator>::key(id)];
    let (caller, snapshot) = context.authenticate(reads).await?;
    let (Confirmation { code }, id) = (context.request.json()?, &caller.account.id);
    let pending = Pending::<Authenticator>::find(context, &caller, &snapshot)?;
    let attempt = Try { context, caller: &caller, method: Method::Totp, binding: &Binding::default() };
    let guess = attempt.count(&snapshot).await?;
    let checked = pending.subject.after(context, id, &code).await;
    let authenticator = guess.settle(checked, "The code is wrong. Check that the device's clock is right.").await?;
    let (mut credentials, view) = (Credentials::of(&snapshot, id)?, authenticator.view());
    credentials.authenticator = Some(authenticator);
    super::enrol(context, &caller, credentials, view, pending.close()).await
}

pub(crate) async fn spend(
    context: &Context,
    account: &Id,
    mut credentials: Credentials,
    typed: &TypedCode,
) -> Result<Option<Write>> {
    let Some(authenticator) = &credentials.authenticator else { return Ok(None) };
    credentials.authenticator = authenticator.after(context, account, typed).await?;
    credentials.authenticator.is_some().then(|| credentials.save(account)).transpose()
}

/// The step that `code` belongs to: the current one, or the one on either side.
fn step_of(base32: &Secret, code: &str, now: Timestamp) -> Result<Option<u64>> {
    let damaged = |_| Error::internal("an authenticator's secret is not base32");
    let secret = totp_rs::Secret::try_from_base32(base32.expose()).map_err(damaged)?;
    // An imported secret may be shorter than the RFC asks.
    let app = Builder::new().with_secret(secret).with_skew(1).build_noncompliant();
    Ok(app.check(code, u64::try_from(now.seconds()).map_err(Error::internal)?))
}

/// A `data:` URL of an SVG image, so that a page needs no library and the secret goes to no other host.
fn qr_code(uri: &str) -> Result<String> {
    let image = QrCode::new(uri).map_err(Error::internal)?.render::<svg::Color<'_>>().module_dimensions(4, 4).build();
    Ok(format!("data:image/svg+xml;base64,{}", BASE64_STANDARD.encode(image)))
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
