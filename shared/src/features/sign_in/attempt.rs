//! One attempt, from its count to its session. An unknown address takes the same steps as a known one: the same reads,
//! the same counters and the same hash.

use futures_util::future::try_join;
use serde::Deserialize;

use super::factor::{Factor, ask_for_one};
use super::failure::{record_failure, refuse, warning_of_a_wrong_factor};
use crate::access::{
    Lockout, Opening, Roster, Strikes, Tokens, Transport, require_active, require_no_foreign_origin, start_session,
};
use crate::base::input::{self, Email, Id, Password};
use crate::base::{Code, Error, Result};
use crate::http::Context;
use crate::model::{Account, Credentials, EmailClaim, Method, PasswordHash, Settings};
use crate::store::{ItemId, Snapshot, Tally, Transaction, Write};

#[derive(Deserialize)]
struct Body {
    email: Email,
    password: Password,
    #[serde(alias = "rememberMe")]
    remember_me: Option<bool>,
}

/// An attempt that has been counted, and whose password was right.
struct Attempt<'a> {
    context: &'a Context,
    body: Body,
    transport: Transport,
    lockout: Lockout<'a>,
    factors: Strikes<'a>,
    account: Account,
    snapshot: Snapshot,
    settings: Settings,
}

pub async fn sign_in(context: &Context, transport: Transport) -> Result<Tokens> {
    let mut fields = input::object(&context.request.body)?;
    // Where none is due, a program that has fields of these names goes on working.
    let (factor, body) = (Factor::take_from(&mut fields), input::fields::<Body>(fields)?);
    if transport == Transport::Cookie {
        require_no_foreign_origin(context)?;
    }
    let store = &context.services.store;
    let counters = store.read([Lockout::reads(context, &body.email), EmailClaim::reads(&body.email)].concat()).await?;
    let EmailClaim { account_id: id, email } = EmailClaim::find(&counters, &body.email)?
        .unwrap_or_else(|| EmailClaim { account_id: Id::random("usr"), email: body.email.afresh() });
    let lockout = Lockout::new(context, &email);
    let own = [ItemId::account, ItemId::credentials, ItemId::roster, ItemId::factor_sign_ins].map(|item| item(&id));
    let snapshot = store.read(own.into_iter().chain([ItemId::settings()])).await?;
    let account = snapshot.get::<Account>(&ItemId::account(&id))?.filter(|account| account.email.key() == email.key());
    let (credentials, settings) = (Credentials::of(&snapshot, &id)?, Settings::of(&snapshot)?);

    if let Err(error) = lockout.reserve(&counters).await {
        return Err(refuse(context, account.as_ref(), error, Transaction::default()).await);
    }
    let is_right = PasswordHash::check(credentials.password_hash.as_ref(), &body.password).await?;
    let account = match account {
        Some(account) if is_right => account,
        account => return Err(wrong_password(context, &lockout, account.as_ref()).await?),
    };
    let factors = Strikes::at_factors(context, &id);
    let attempt = Attempt { context, body, transport, lockout, factors, account, snapshot, settings };
    match attempt.settings.require_factor_at_sign_in && !attempt.account.factors.is_empty() {
        true => attempt.with_a_factor(credentials, factor).await,
        false => attempt.without_a_factor(credentials).await,
    }
}

impl Attempt<'_> {
    async fn without_a_factor(&self, credentials: Credentials) -> Result<Tokens> {
        if let Err(error) = require_active(&self.account) {
            let transaction = Transaction::of(self.lockout.succeed());
            return Err(refuse(self.context, Some(&self.account), error, transaction).await);
        }
        let write = match PasswordHash::upgrade(credentials.password_hash.as_ref(), &self.body.password).await? {
            Some(hash) => credentials.with_password(hash).save(&self.account.id)?,
            None => credentials.unchanged(&self.account.id),
        };
        self.open(None, vec![write]).await
    }

    /// Until a factor is right or wrong, the password neither adds to a count nor clears one.
    async fn with_a_factor(&self, credentials: Credentials, factor: Result<Option<Factor>>) -> Result<Tokens> {
        let Self { context, account, .. } = self;
        let undecided = || Transaction::of(self.lockout.give_back());
        let room = require_active(account).and_then(|()| self.factors.room(&self.snapshot, None));
        let (room, factor) = match room.and_then(|room| Ok((room, factor?))) {
            Ok((room, Some(factor))) => (room, factor),
            Ok((_, None)) => {
                let asked = ask_for_one(context, account, &credentials, undecided()).await;
                return Err(self.uncounted_on_error(asked, false).await?);
            }
            Err(error) => return self.uncounted_on_error(Err(self.refusal(error).await), false).await,
        };
        if let Err(error) = self.factors.reserve(room).await {
            return self.uncounted_on_error(Err(self.refusal(error).await), true).await;
        }
        let checked = async {
            let credentials =
                match PasswordHash::upgrade(credentials.password_hash.as_ref(), &self.body.password).await? {
                    Some(hash) => credentials.with_password(hash),
                    None => credentials,
                };
            factor.check(context, account, credentials).await
        };
        let checked = match checked.await {
            Err(error) if error.is(Code::CodeExpired) => Err(self.refusal(error).await),
            checked => checked,
        };
        match self.uncounted_on_error(checked, true).await? {
            Some(writes) => self.open(Some(factor.method()), writes).await,
            None => Err(self.wrong_factor(&factor).await?),
        }
    }

    async fn open(&self, factor: Option<Method>, writes: Vec<Write>) -> Result<Tokens> {
        let Self { context, account, snapshot, transport, .. } = self;
        let mut transaction = Transaction::of(self.lockout.succeed().into_iter().chain(writes));
        // Without a factor too, or a count would outlive the factors that it was of.
        let is_counted = factor.is_some() || snapshot.get::<Tally>(&ItemId::factor_sign_ins(&account.id))?.is_some();
        transaction.extend(is_counted.then(|| self.factors.clear()));
        let (remember, excused_for) = (self.body.remember_me.unwrap_or(false), self.settings.last_period_over());
        let opening = Opening::SignIn { transport: *transport, remember, factor, excused_for };
        let roster = Roster::of(snapshot, &account.id)?;
        let started = start_session(context, account.clone(), &roster, opening, transaction).await;
        self.uncounted_on_error(started, factor.is_some()).await
    }

    /// Nothing was found wrong, so an error must not count against the account's owner.
    async fn uncounted_on_error<T>(&self, outcome: Result<T>, is_factor_counted: bool) -> Result<T> {
        let services = &self.context.services;
        if outcome.is_err() {
            for write in self.lockout.give_back().into_iter().chain(is_factor_counted.then(|| self.factors.give_back()))
            {
                // In the answer's place, this failure would hide that a session may have been opened.
                if let Err(error) = services.store.update::<Tally>(write).await {
                    services.report_fault("a sign-in could not be given back, and counts as failed", &error);
                }
            }
        }
        outcome
    }

    async fn refusal(&self, error: Error) -> Error {
        refuse(self.context, Some(&self.account), error, Transaction::default()).await
    }

    async fn wrong_factor(&self, factor: &Factor) -> Result<Error> {
        let (at_address, (wrong_factors, at_factors)) = try_join(self.lockout.fail(), self.factors.fail()).await?;
        // Each sign-in of the owner's clears the count, so a patient guesser would never cause a lock and its mail.
        let warning =
            (wrong_factors == 1).then(|| warning_of_a_wrong_factor(self.context, &self.account)).transpose()?;
        let writes = [self.lockout.address.keep(at_address), self.factors.keep(at_factors), warning];
        let locked = match at_factors.filter(|_| at_factors >= at_address) {
            Some(lock) => Some(lock.error_at_factors(self.context.now)),
            None => at_address.map(|lock| lock.error(self.context.now)),
        };
        record_failure(
            self.context,
            Some(&self.account),
            Some(factor.method()),
            locked.as_ref(),
            writes.into_iter().flatten(),
        )
        .await?;
        Ok(locked.unwrap_or_else(|| Error::new(Code::InvalidCredentials, factor.when_wrong())))
    }
}

async fn wrong_password(context: &Context, lockout: &Lockout<'_>, account: Option<&Account>) -> Result<Error> {
    let lock = lockout.fail().await?;
    let locked = lock.map(|lock| lock.error(context.now));
    record_failure(context, account, None, locked.as_ref(), lockout.address.keep(lock)).await?;
    Ok(locked.unwrap_or_else(|| Error::new(Code::InvalidCredentials, "The email address or the password is wrong.")))
}
