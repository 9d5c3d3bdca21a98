//! Replacing one's recovery codes.

use serde_json::json;

use super::manage::change;
use crate::base::{Code, Error, Result};
use crate::guard::{Plan, Scene};

pub fn renew(scene: &Scene<'_>) -> Result<Plan> {
    let (account, mut credentials) = (&scene.caller.account, scene.credentials()?);
    if account.factors.is_empty() {
        return Err(Error::new(
            Code::Conflict,
            "Add a passkey or an authenticator app first. It comes with recovery codes.",
        ));
    }
    let codes = credentials.replace_recovery_codes()?;
    let notice = "Your recovery codes were replaced. The old ones no longer work.";
    Ok(Plan::new(json!({"recoveryCodes": codes}))
        .write(change(&scene.caller, credentials, notice, scene.now)?)
        .audit(json!({"renewed": "recovery_codes"})))
}
