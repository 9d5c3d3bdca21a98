//! Checking one credential and issuing the token: a read, the guess's count, and one transaction.

use serde::Deserialize;

use super::guess::{Guess, Try};
use super::{Audience, Binding, Method, Token};
use crate::audit::Event;
use crate::credentials::Credentials;
use crate::error::{Code, Error, Result};
use crate::http::Context;
use crate::input::{self, Email, Password};
use crate::password::PasswordHash;
use crate::secret::Secret;
use crate::session::Caller;
use crate::settings::Settings;
use crate::store::{CommitError, Key, Snapshot, Transaction, Write};

pub struct Issued {
    pub token: Secret,
    pub expires_in_seconds: i64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Body {
    password: Option<Password>,
    confirm_email: Option<String>,
}

enum Credential {
    Password(Password),
    ConfirmEmail(String),
}

/// A right answer, with the writes that use it up or hold it true until the token is stored.
struct Proof(Vec<Write>);

pub async fn verify(context: &Context, audience: Audience) -> Result<Issued> {
    let (caller, snapshot) =
        context.authenticate(|id| vec![Key::settings(), Key::credentials(id), Key::guesses(id)]).await?;
    audience.admit(&caller)?;
    let settings = Settings::of(&snapshot)?;
    let mut body = input::object(&context.request.body)?;
    let binding = Binding::take_from(&mut body)?;
    let credential = Credential::from(input::fields(body)?)?;
    binding.require_enough(&settings)?;

    let attempt = Try { context, caller: &caller, method: credential.method(), binding: &binding };
    if let Err(error) = attempt.method.require_among(&Method::allowed(&caller.account, &settings)) {
        return Err(attempt.refuse(error).await);
    }
    let guess = attempt.count(&snapshot).await?;
    match credential.check(&caller, &snapshot).await? {
        Some(proof) => issue(&attempt, guess, proof, &settings).await,
        None => Err(guess.wrong(credential.when_wrong()).await),
    }
}

async fn issue(attempt: &Try<'_>, guess: Guess<'_>, proof: Proof, settings: &Settings) -> Result<Issued> {
    let Try { context, caller, method, binding } = *attempt;
    let life = settings.token_life(binding.action.as_deref());
    let (token, write) = Token::mint(context, caller, method, binding.clone(), life)?;
    let mut transaction = Transaction::of([write, guess.give_back()]);
    transaction.extend(caller.standing(context.now));
    transaction.extend(proof.0);
    let record = attempt.record(Event::ReauthSuccess).token(Some(Token::public_id(&token.digest())));
    let Err(error) = context.services.commit(transaction, record).await else {
        return Ok(Issued { token, expires_in_seconds: life });
    };
    guess.give_back_now().await;
    Err(match error {
        CommitError::Conditions(_) => Error::stale(),
        error => {
            Error::new(Code::InternalError, "Could not issue re-authentication token").caused_by(Error::from(error))
        }
    })
}

impl Credential {
    fn from(body: Body) -> Result<Self> {
        let mut given =
            [body.password.map(Self::Password), body.confirm_email.map(Self::ConfirmEmail)].into_iter().flatten();
        match (given.next(), given.next()) {
            (Some(credential), None) => Ok(credential),
            _ => Err(Error::new(Code::InvalidRequest, "Send exactly one of `password` and `confirmEmail`.")),
        }
    }

    fn method(&self) -> Method {
        match self {
            Self::Password(_) => Method::Password,
            Self::ConfirmEmail(_) => Method::EmailConfirmation,
        }
    }

    fn when_wrong(&self) -> &'static str {
        match self {
            Self::Password(_) => "The password is wrong.",
            Self::ConfirmEmail(_) => "That is not this account's email address.",
        }
    }

    async fn check(&self, caller: &Caller, snapshot: &Snapshot) -> Result<Option<Proof>> {
        let account = &caller.account;
        let credentials = Credentials::of(snapshot, &account.id)?;
        let writes = match self {
            Self::Password(password) => PasswordHash::check(credentials.password_hash.as_ref(), password)
                .await?
                .then(|| vec![credentials.unchanged(&account.id)]),
            Self::ConfirmEmail(typed) => Email::parse(typed).is_ok_and(|email| email == account.email).then(Vec::new),
        };
        Ok(writes.map(Proof))
    }
}
