//! Checking one piece of evidence and issuing the token: a read, the guess's count, and one transaction.

use serde::Deserialize;

use super::address::TypedAddress;
use super::audience::Audience;
use super::code::CodeFromMail;
use super::evidence::{Evidence, Proof};
use super::guess::{Guess, Try};
use super::methods::require_allowed;
use super::named_intent::NamedIntent;
use super::passkey::Assertion;
use super::recovery::RecoveryCode;
use super::token::Token;
use super::totp::AppCode;
use crate::access::authenticate;
use crate::base::input::Object;
use crate::base::input::{self, Id, Password};
use crate::base::{Code, Error, Result, Secret};
use crate::http::Context;
use crate::model::{Binding, Event, Settings};
use crate::store::{CommitError, ItemId, Transaction};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Body {
    password: Option<Password>,
    code: Option<CodeFromMail>,
    confirm_email: Option<TypedAddress>,
    totp: Option<AppCode>,
    recovery_code: Option<RecoveryCode>,
    passkey: Option<Assertion>,
}

pub struct Issued {
    pub token: Secret,
    pub expires_in_seconds: i64,
}

pub async fn verify(context: &Context, audience: Audience) -> Result<Issued> {
    let input = parse(context);
    let reads = |id: &Id| {
        let pending = input.as_ref().ok().and_then(|(evidence, ..)| evidence.pending(id));
        [ItemId::settings(), ItemId::credentials(id), ItemId::guesses(id)].into_iter().chain(pending).collect()
    };
    let (caller, snapshot) = authenticate(context, reads).await?;
    audience.admit(&caller, context.policy())?;
    let (settings, (evidence, given, params)) = (Settings::of(&snapshot)?, input?);
    let given = match caller.pass() {
        // The request has set the intent already.
        Some(_) if given.action.is_none() && evidence.pending(&caller.account.id).is_some() => Binding::default(),
        Some(pass) => pass.bind(given),
        None => given,
    };

    let attempt = Try { context, caller: &caller, method: evidence.method(), binding: &given };
    let allowed = require_allowed(attempt.method, context, &caller, &settings).await;
    let requested = match allowed.and_then(|()| evidence.binding(&attempt, &snapshot)) {
        Ok(requested) => requested,
        Err(error) if error.is(Code::ProviderUnavailable) => return Err(error),
        Err(error) => return Err(attempt.refuse(error).await),
    };
    // Which params are secrets depends on the action, which the request for a code may have named.
    let later = Binding { action: given.action.clone().or(requested.action.clone()), ..given.clone() };
    let mut named = NamedIntent::resolve(context, &caller, later, params, &snapshot).await?;
    named.binding = requested.completed_by(named.binding)?;
    let binding = named.into_binding(context, &caller, &snapshot).await?;
    binding.require_enough(&settings)?;
    let attempt = Try { binding: &binding, ..attempt };
    let guess = attempt.count(&snapshot).await?;
    match evidence.check(&attempt, &snapshot).await {
        Ok(Some(proof)) => issue(&attempt, guess, proof, &settings).await,
        Ok(None) => Err(guess.wrong(evidence.when_wrong()).await),
        Err(error) => guess.settle(Err(error), evidence.when_wrong()).await,
    }
}

fn parse(context: &Context) -> Result<(Box<dyn Evidence>, Binding, Option<Object>)> {
    fn offered(field: Option<impl Evidence + 'static>) -> Option<Box<dyn Evidence>> {
        Some(Box::new(field?))
    }
    let mut body = input::object(&context.request.body)?;
    let (binding, params) = Binding::take_from(&mut body)?;
    let Body { password, code, confirm_email, totp, recovery_code, passkey } =
        input::fields_besides(body, &Binding::FIELDS)?;
    let fields = [
        offered(password),
        offered(code),
        offered(confirm_email),
        offered(totp),
        offered(recovery_code),
        offered(passkey),
    ];
    let mut given = fields.into_iter().flatten();
    match (given.next(), given.next()) {
        (Some(evidence), None) => Ok((evidence, binding, params)),
        _ => Err(Error::new(
            Code::InvalidRequest,
            "Send exactly one of `password`, `code`, `confirmEmail`, `totp`, `recoveryCode` and `passkey`.",
        )),
    }
}

async fn issue(attempt: &Try<'_>, guess: Guess<'_>, proof: Proof, settings: &Settings) -> Result<Issued> {
    let Try { context, caller, method, binding } = *attempt;
    let life = settings.token_life(binding.action.as_deref());
    let (token, write) = Token::mint(context, caller, method, proof.votes_from, binding.clone(), life)?;
    let mut transaction = Transaction::of([write, guess.give_back()]);
    transaction.extend(caller.standing(context.now));
    transaction.extend(proof.writes);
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
