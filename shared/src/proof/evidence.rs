//! What a person can offer as proof, and how each kind is checked.

use serde::Deserialize;
use webauthn_rs::prelude::PublicKeyCredential;

use super::code::ReauthCode;
use super::{Binding, Method, Pending, Try};
use crate::account::Account;
use crate::credentials::Credentials;
use crate::error::{Code, Error, Result};
use crate::factors::passkey::Challenge;
use crate::factors::{recovery, totp};
use crate::input::{self, Email, Object, Password, TypedCode};
use crate::password::PasswordHash;
use crate::provider::clerk;
use crate::settings::Settings;
use crate::store::{CommitError, Snapshot, Transaction, Write};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Body {
    password: Option<Password>,
    code: Option<TypedCode>,
    confirm_email: Option<String>,
    totp: Option<TypedCode>,
    recovery_code: Option<TypedCode>,
    passkey: Option<Box<PublicKeyCredential>>,
}

pub(super) enum Credential {
    Password(Password),
    Code(TypedCode),
    ConfirmEmail(String),
    Totp(TypedCode),
    RecoveryCode(TypedCode),
    Passkey(Box<PublicKeyCredential>),
}

impl Credential {
    pub fn from_body(body: Object) -> Result<Self> {
        let body: Body = input::fields(body)?;
        let given = [
            body.password.map(Self::Password),
            body.code.map(Self::Code),
            body.confirm_email.map(Self::ConfirmEmail),
            body.totp.map(Self::Totp),
            body.recovery_code.map(Self::RecoveryCode),
            body.passkey.map(Self::Passkey),
        ];
        let mut given = given.into_iter().flatten();
        match (given.next(), given.next()) {
            (Some(credential), None) => Ok(credential),
            _ => Err(Error::new(
                Code::InvalidRequest,
                "Send exactly one of `password`, `code`, `confirmEmail`, `totp`, `recoveryCode` and `passkey`.",
            )),
        }
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Password(_) => Method::Password,
            Self::Code(_) => Method::EmailCode,
            Self::ConfirmEmail(_) => Method::EmailConfirmation,
            Self::Totp(_) => Method::Totp,
            Self::RecoveryCode(_) => Method::RecoveryCode,
            Self::Passkey(_) => Method::Passkey,
        }
    }
}

/// A credential, with the request that it answers if its method has one.
pub(super) enum Question {
    Password(Password),
    Code(TypedCode, Pending<ReauthCode>),
    ConfirmEmail(String),
    Totp(TypedCode),
    RecoveryCode(TypedCode),
    Passkey(Box<PublicKeyCredential>, Pending<Challenge>),
}

impl Question {
    pub fn find(credential: Credential, attempt: &Try<'_>, snapshot: &Snapshot) -> Result<Self> {
        let Try { context, caller, .. } = attempt;
        Ok(match credential {
            Credential::Password(password) => Self::Password(password),
            Credential::Code(code) => Self::Code(code, Pending::find(context, caller, snapshot)?),
            Credential::ConfirmEmail(typed) => Self::ConfirmEmail(typed),
            Credential::Totp(code) => Self::Totp(code),
            Credential::RecoveryCode(code) => Self::RecoveryCode(code),
            Credential::Passkey(assertion) => Self::Passkey(assertion, Pending::find(context, caller, snapshot)?),
        })
    }

    /// The parts of the intent that the request named.
    pub fn binding(&self) -> Binding {
        match self {
            Self::Code(_, pending) => pending.subject.binding.clone(),
            Self::Passkey(_, pending) => pending.subject.binding.clone(),
            _ => Binding::default(),
        }
    }

    pub fn when_wrong(&self) -> &'static str {
        match self {
            Self::Password(_) => "The password is wrong.",
            Self::Code(..) => "The code is wrong.",
            Self::ConfirmEmail(_) => "That is not this account's email address.",
            Self::Totp(_) => "The code is wrong, or has been used. Wait for the next one.",
            Self::RecoveryCode(_) => "The recovery code is wrong, or has been used.",
            Self::Passkey(..) => "The passkey could not be verified.",
        }
    }

    /// For a right answer, the writes that use it up or hold it true. `None` for a wrong one.
    pub async fn check(&self, attempt: &Try<'_>, snapshot: &Snapshot) -> Result<Option<Vec<Write>>> {
        let (context, account) = (attempt.context, &attempt.caller.account);
        let credentials = Credentials::of(snapshot, &account.id)?;
        Ok(match self {
            Self::Password(password) if let Some(identity) = &account.identity => {
                let Some(is_right) = clerk::check_password(&context.services, identity, password).await? else {
                    let account = Account { has_password: false, ..account.clone() };
                    return Method::Password
                        .require_among(&Method::allowed(&account, &Settings::of(snapshot)?))
                        .map(|()| None);
                };
                is_right.then(Vec::new)
            }
            Self::Password(password) => PasswordHash::check(credentials.password_hash.as_ref(), password)
                .await?
                .then(|| vec![credentials.unchanged(&account.id)]),
            Self::Code(typed, pending) => pending
                .subject
                .code
                .matches(&context.services, &account.id, typed)
                .await?
                .then(|| vec![pending.close()]),
            Self::ConfirmEmail(typed) => Email::parse(typed).is_ok_and(|email| email == account.email).then(Vec::new),
            Self::Totp(typed) => totp::spend(context, &account.id, credentials, typed).await?.map(|write| vec![write]),
            Self::RecoveryCode(typed) => recovery::spend(context, account, credentials, typed)?,
            Self::Passkey(assertion, pending) => match pending.subject.check(context, credentials, assertion)? {
                Some(credentials) => Some(vec![credentials.save(&account.id)?, pending.close()]),
                // A challenge is answered once, rightly or not.
                None => match context.services.store.commit(&Transaction::of([pending.close()])).await {
                    Ok(()) | Err(CommitError::Conditions(_)) => None,
                    Err(error) => return Err(error.into()),
                },
            },
        })
    }
}
