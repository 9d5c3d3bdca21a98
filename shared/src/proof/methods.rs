//! The server decides how an account may prove itself. The client cannot choose a weaker way.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Audience;
use crate::account::Account;
use crate::error::{Code, Error, Result};
use crate::http::Context;
use crate::provider::clerk;
use crate::session::Caller;
use crate::settings::Settings;
use crate::store::Key;

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Passkey,
    Totp,
    RecoveryCode,
    Password,
    EmailCode,
    /// Typing one's own address. It stops slips, not someone who holds the session.
    EmailConfirmation,
}

impl Method {
    pub(crate) fn allowed(account: &Account, settings: &Settings) -> Vec<Self> {
        if !account.factors.is_empty() {
            return account.factors.clone();
        }
        // Typing an address cannot switch the codes back on, so it does not count as another method.
        let has_nothing_else = account.role.is_admin() && !account.has_password;
        let has_address = !account.email.is_placeholder();
        let candidates = [
            (Self::Password, account.has_password),
            (Self::EmailCode, has_address && (settings.email_codes_active || has_nothing_else)),
            (Self::EmailConfirmation, has_address && !account.has_password && settings.allow_email_confirmation),
        ];
        candidates.into_iter().filter_map(|(method, allowed)| allowed.then_some(method)).collect()
    }

    /// Clerk is asked only where the answer turns on whether it holds a password.
    pub(crate) async fn require_allowed(self, context: &Context, caller: &Caller, settings: &Settings) -> Result<()> {
        caller.require_in_person()?;
        let mut account = caller.account.clone();
        match self {
            // Checking the password finds out.
            Self::Password => {
                account.has_password = account.has_local_password() || clerk::knows(&context.services, &account);
            }
            Self::EmailCode if settings.email_codes_active => {}
            Self::EmailCode | Self::EmailConfirmation => clerk::consult(&context.services, &mut account).await?,
            Self::Passkey | Self::Totp | Self::RecoveryCode => {}
        }
        self.require_among(&Self::allowed(&account, settings))
    }

    pub(crate) fn require_among(self, allowed: &[Self]) -> Result<()> {
        if allowed.contains(&self) {
            return Ok(());
        }
        let message = "This account cannot re-authenticate that way. Use one of `methods`.";
        Err(Error::new(Code::MethodNotAllowed, message).with("methods", json!(allowed)))
    }
}

pub async fn detect(context: &Context, audience: Audience) -> Result<Value> {
    let (caller, snapshot) = context.authenticate(|_| vec![Key::settings()]).await?;
    audience.admit(&caller)?;
    let mut account = caller.account.clone();
    clerk::consult(&context.services, &mut account).await?;
    if (account.has_password, &account.providers) != (caller.account.has_password, &caller.account.providers) {
        // Kept for the `methods` of a challenge, which no decision rests on.
        let write =
            account.unchanged().set("hasPassword", account.has_password).set_record("providers", &account.providers)?;
        context.services.store.update::<IgnoredAny>(write).await?;
    }
    let mut methods = Method::allowed(&account, &Settings::of(&snapshot)?);
    methods.retain(|_| caller.require_in_person().is_ok());
    Ok(json!({
        "authMethod": methods.first(),
        "methods": methods,
        "hasPassword": account.has_password,
        "providers": account.providers,
        "email": account.email,
    }))
}
