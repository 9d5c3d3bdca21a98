//! Checking one credential and issuing the token: a read, the guess's count, and one transaction.

use super::code::ReauthCode;
use super::credential::{Credential, Question};
use super::guess::{Guess, Try};
use super::{Audience, Binding, Pending, Token};
use crate::audit::Event;
use crate::error::{Code, Error, Result};
use crate::factors::passkey::Challenge;
use crate::http::Context;
use crate::input::{self, Id};
use crate::secret::Secret;
use crate::settings::Settings;
use crate::store::{CommitError, Key, Transaction, Write};

pub struct Issued {
    pub token: Secret,
    pub expires_in_seconds: i64,
}

pub async fn verify(context: &Context, audience: Audience) -> Result<Issued> {
    let input = parse(context);
    let reads = |id: &Id| {
        let pending = match &input {
            Ok((Credential::Code(_), _)) => Some(Pending::<ReauthCode>::key(id)),
            Ok((Credential::Passkey(_), _)) => Some(Pending::<Challenge>::key(id)),
            _ => None,
        };
        [Key::settings(), Key::credentials(id), Key::guesses(id)].into_iter().chain(pending).collect()
    };
    let (caller, snapshot) = context.authenticate(reads).await?;
    audience.admit(&caller)?;
    let (settings, (credential, given)) = (Settings::of(&snapshot)?, input?);

    let attempt = Try { context, caller: &caller, method: credential.method(), binding: &given };
    let allowed = attempt.method.require_allowed(context, &caller, &settings).await;
    let question = match allowed.and_then(|()| Question::find(credential, &attempt, &snapshot)) {
        Ok(question) => question,
        Err(error) if error.is(Code::ProviderUnavailable) => return Err(error),
        Err(error) => return Err(attempt.refuse(error).await),
    };
    let binding = question.binding().completed_by(given.clone())?;
    binding.require_enough(&settings)?;
    let attempt = Try { binding: &binding, ..attempt };
    let guess = attempt.count(&snapshot).await?;
    match question.check(&attempt, &snapshot).await {
        Ok(Some(proof)) => issue(&attempt, guess, proof, &settings).await,
        Ok(None) => Err(guess.wrong(question.when_wrong()).await),
        Err(error) => guess.settle(Err(error), question.when_wrong()).await,
    }
}

fn parse(context: &Context) -> Result<(Credential, Binding)> {
    let mut body = input::object(&context.request.body)?;
    let binding = Binding::take_from(&mut body)?;
    Ok((Credential::from_body(body)?, binding))
}

/// `proof` uses the right answer up, or holds it true until the token is stored.
async fn issue(attempt: &Try<'_>, guess: Guess<'_>, proof: Vec<Write>, settings: &Settings) -> Result<Issued> {
    let Try { context, caller, method, binding } = *attempt;
    let life = settings.token_life(binding.action.as_deref());
    let (token, write) = Token::mint(context, caller, method, binding.clone(), life)?;
    let mut transaction = Transaction::of([write, guess.give_back()]);
    transaction.extend(caller.standing(context.now));
    transaction.extend(proof);
    let record = attempt.record(Event::ReauthSuccess).token(Some(Token::public_id(&token.digest())));
    let Err(error) = context.services.commit(transaction, record).await else {
        return Ok(Issued { token, expires_in_seconds: life });
    };
    guess.give_back_now().await;
    Err(match error {
        CommitError::Conditions(_) => Error::stale(),
        // A code may have been used up, and the trail may show a success.
        CommitError::Failed(error) if error.is(Code::OutcomeUnknown) => error,
        error => {
            Error::new(Code::InternalError, "Could not issue re-authentication token").caused_by(Error::from(error))
        }
    })
}
