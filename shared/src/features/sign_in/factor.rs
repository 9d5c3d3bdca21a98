//! The factor that follows a right password: asking for one, and checking it.

use serde::Deserialize;
use serde_json::{Value, json};
use webauthn_rs::prelude::PublicKeyCredential;

use super::challenge::Challenge;
use crate::base::input::{self, Object, TypedCode};
use crate::base::{Code, Error, Result, is_blank};
use crate::http::Context;
use crate::model::{Account, Credentials, Event, Method};
use crate::proof::{WRONG_APP_CODE, WRONG_PASSKEY, WRONG_RECOVERY_CODE, use_recovery_code};
use crate::store::{Transaction, Write};

pub(super) enum Factor {
    Passkey(Box<PublicKeyCredential>),
    AppCode(TypedCode),
    RecoveryCode(TypedCode),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Fields {
    passkey: Option<Box<PublicKeyCredential>>,
    totp: Option<TypedCode>,
    recovery_code: Option<TypedCode>,
}

impl Factor {
    /// A form's field that was left empty is none.
    pub fn take_from(body: &mut Object) -> Result<Option<Self>> {
        let given = ["passkey", "totp", "recoveryCode"].into_iter().filter_map(|name| body.remove_entry(name));
        let given = given.filter(|(_, value)| !value.as_str().is_some_and(is_blank));
        match input::fields(given.collect())? {
            Fields { passkey: None, totp: None, recovery_code: None } => Ok(None),
            Fields { passkey: Some(answer), totp: None, recovery_code: None } => Ok(Some(Self::Passkey(answer))),
            Fields { passkey: None, totp: Some(code), recovery_code: None } => Ok(Some(Self::AppCode(code))),
            Fields { passkey: None, totp: None, recovery_code: Some(code) } => Ok(Some(Self::RecoveryCode(code))),
            _ => Err(Error::new(Code::InvalidRequest, "Send only one of `passkey`, `totp` and `recoveryCode`.")),
        }
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Passkey(_) => Method::Passkey,
            Self::AppCode(_) => Method::Totp,
            Self::RecoveryCode(_) => Method::RecoveryCode,
        }
    }

    pub fn when_wrong(&self) -> &'static str {
        match self {
            Self::Passkey(_) => WRONG_PASSKEY,
            Self::AppCode(_) => WRONG_APP_CODE,
            Self::RecoveryCode(_) => WRONG_RECOVERY_CODE,
        }
    }

    /// For a right one, the writes that use it up and store `credentials`.
    pub async fn check(
        &self,
        context: &Context,
        account: &Account,
        mut credentials: Credentials,
    ) -> Result<Option<Vec<Write>>> {
        match self {
            Self::Passkey(answer) => Challenge::answer(context, account, credentials, answer).await,
            Self::RecoveryCode(code) => use_recovery_code(account, credentials, code, context.now),
            Self::AppCode(code) => {
                let Some(app) = &credentials.authenticator else { return Ok(None) };
                let after = app.after(&context.services.data_keys, &account.id, code, context.now).await?;
                let Some(after) = after else { return Ok(None) };
                credentials.authenticator = Some(after.signed_in());
                Ok(Some(vec![credentials.save(&account.id)?]))
            }
        }
    }
}

/// Commits `transaction` with the record of a right password, and gives the answer to it.
pub(super) async fn ask_for_one(
    context: &Context,
    account: &Account,
    credentials: &Credentials,
    mut transaction: Transaction,
) -> Result<Error> {
    let (mut methods, mut options) = (account.factors.clone(), None::<Value>);
    if methods.contains(&Method::Passkey) {
        match Challenge::set(context, account, credentials) {
            Ok((for_the_browser, write)) => {
                options = Some(for_the_browser);
                transaction.add(write);
            }
            // A passkey domain that is set wrongly must not shut out the codes too.
            Err(error) if methods.len() > 1 => {
                context.services.report_fault("a passkey could not be asked for", &error);
                methods.retain(|&method| method != Method::Passkey);
            }
            Err(error) => return Err(error),
        }
    }
    let record = context.audit(Event::LoginFactorRequired).by(&account.id).on_user(&account.id);
    context.services.commit(transaction, record).await?;
    let message = "This account needs a second factor. Sign in again with one of `passkey`, `totp` and `recoveryCode`.";
    let error = Error::new(Code::FactorRequired, message).with("methods", json!(methods));
    Ok(options.into_iter().fold(error, |error, options| error.with("publicKey", options)))
}
