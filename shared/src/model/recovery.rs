//! Recovery codes. Each has 120 random bits, so a plain digest of one gives nothing away.

use serde_json::json;

use crate::account::Account;
use crate::credentials::Credentials;
use crate::error::{Code, Error, Result};
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::input::TypedCode;
use crate::mail::{Mail, MailEvent};
use crate::secret::{Digest, random_bytes};
use crate::store::Write;

const COUNT: usize = 10;
/// Without the letters that are mistaken for digits.
const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

pub fn renew(scene: &Scene<'_>) -> Result<Plan> {
    let (account, mut credentials) = (&scene.caller.account, scene.credentials()?);
    if account.factors.is_empty() {
        return Err(Error::new(
            Code::Conflict,
            "Add a passkey or an authenticator app first. It comes with recovery codes.",
        ));
    }
    let codes = replace(&mut credentials)?;
    let notice = "Your recovery codes were replaced. The old ones no longer work.";
    Ok(Plan::new(json!({"recoveryCodes": codes}))
        .write(super::change(account, credentials, notice, scene.now)?)
        .audit(json!({"renewed": "recovery_codes"})))
}

/// Returns the new codes, which are shown this once.
pub(super) fn replace(credentials: &mut Credentials) -> Result<Vec<String>> {
    let codes = (0..COUNT).map(|_| draw()).collect::<Result<Vec<_>>>()?;
    credentials.recovery_codes = codes.iter().map(|code| digest(code)).collect();
    Ok(codes)
}

pub(crate) fn spend(
    context: &Context,
    account: &Account,
    mut credentials: Credentials,
    typed: &TypedCode,
) -> Result<Option<Vec<Write>>> {
    let typed = digest(typed.0.expose());
    let Some(place) = credentials.recovery_codes.iter().position(|code| *code == typed) else { return Ok(None) };
    credentials.recovery_codes.remove(place);
    let notice = format!("One of your recovery codes was used. You have {} left.", credentials.recovery_codes.len());
    Ok(Some(vec![
        account.unchanged().set_record("factors", &credentials.factors())?,
        credentials.save(&account.id)?,
        Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(context.now)?,
    ]))
}

fn draw() -> Result<String> {
    let characters = random_bytes::<24>()?.map(|byte| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]));
    Ok(characters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-"))
}

fn digest(code: &str) -> Digest {
    Digest::of(&code.replace('-', "").replace('o', "0").replace(['i', 'l'], "1"))
}
