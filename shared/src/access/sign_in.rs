//! Signing in. An unknown address takes the same steps as a known one: the same reads, the same
//! counters and the same hash.

use serde::Deserialize;
use serde_json::{Value, json};

use super::lockout::{Lock, Lockout};
use super::presented::browser_sessions;
use super::roster::Roster;
use super::session::{Opening, Session, Tokens, Transport};
use crate::base::input::{Email, Id, Password};
use crate::base::{Code, Error, Result, Secret};
use crate::http::Context;
use crate::model::{
    Account, AuditRecord, Credentials, EmailClaim, Event, Mail, MailEvent, PasswordHash, Status, Trail,
};
use crate::store::{ItemId, Tally, Transaction, Write};

#[derive(Deserialize)]
pub struct SignIn {
    email: Email,
    password: Password,
    #[serde(alias = "rememberMe")]
    remember_me: Option<bool>,
}

pub async fn sign_in(context: &Context, input: SignIn, transport: Transport) -> Result<Tokens> {
    if transport == Transport::Cookie {
        require_no_foreign_origin(context)?;
    }
    let store = &context.services.store;
    let counters =
        store.read([Lockout::reads(context, &input.email), EmailClaim::reads(&input.email)].concat()).await?;
    let EmailClaim { account_id: id, email } = EmailClaim::find(&counters, &input.email)?
        .unwrap_or_else(|| EmailClaim { account_id: Id::random("usr"), email: input.email.afresh() });
    let lockout = Lockout::new(context, &email);
    let snapshot = store.read([ItemId::account(&id), ItemId::credentials(&id), ItemId::roster(&id)]).await?;
    let account = snapshot.get::<Account>(&ItemId::account(&id))?.filter(|account| account.email.key() == email.key());
    let credentials = Credentials::of(&snapshot, &id)?;

    if let Err(error) = lockout.reserve(&counters).await {
        if !error.0.rerun {
            context
                .services
                .record_refusal(Transaction::default(), failure(context, account.as_ref(), error.code()))
                .await;
        }
        return Err(error);
    }
    let is_right = PasswordHash::check(credentials.password_hash.as_ref(), &input.password).await?;
    let account = match account {
        Some(account) if is_right => account,
        account => return Err(wrong_password(context, &lockout, account.as_ref()).await?),
    };
    let mut transaction = Transaction::of(lockout.succeed());
    if let Err(error) = require_active(&account) {
        context.services.record_refusal(transaction, failure(context, Some(&account), error.code())).await;
        return Err(error);
    }
    transaction.add(match PasswordHash::upgrade(credentials.password_hash.as_ref(), &input.password).await? {
        Some(hash) => credentials.with_password(hash).save(&id)?,
        None => credentials.unchanged(&id),
    });
    let opening = Opening::SignIn { transport, remember: input.remember_me.unwrap_or(false) };
    let started = start_session(context, account, &Roster::of(&snapshot, &id)?, opening, transaction).await;
    if started.is_err() {
        // The password was right, so our own trouble must not count against its owner.
        for write in lockout.give_back() {
            store.update::<Tally>(write).await?;
        }
    }
    started
}

/// Another site must not be able to sign a visitor in to an account of its choosing.
pub(super) fn require_no_foreign_origin(context: &Context) -> Result<()> {
    context.request.header("origin").map_or(Ok(()), |_| context.require_allowed_origin())
}

pub(crate) async fn start_session(
    context: &Context,
    account: Account,
    roster: &Roster,
    opening: Opening,
    mut transaction: Transaction,
) -> Result<Tokens> {
    let refresh_token = Secret::random()?;
    let session = Session::new(context, &account, opening, &refresh_token);
    let transport = session.transport;
    // The new cookies take the place of the old, whoever's they were, and nobody could then end that session.
    let replaced = if transport == Transport::Cookie { browser_sessions(context).await? } else { Vec::new() };
    let (admission, evicted) = roster.admit(context, &account, &session, &replaced).await?;
    transaction.extend(admission);
    transaction.extend(replaced.iter().map(|earlier| Write::delete(earlier.item_id())));
    transaction.extend(session.creation()?);
    transaction.add(account.sessions_stand());
    transaction.extend(session.source_stands(context.now));
    let mut records: Vec<_> = replaced.iter().map(|earlier| earlier.revocation(context, "signed_in_again")).collect();
    records.extend(evicted.iter().map(|idlest| idlest.revocation(context, "too_many_sessions")));
    let success = context.audit(Event::LoginSuccess).by(&account.id).on_user(&account.id);
    let source = session.source.as_ref().map_or(Value::Null, |source| json!({"handedOffFrom": source}));
    records.push(success.details(json!({"sessionId": session.id, "transport": transport})).details(source));
    let tokens = session.tokens(context, account, refresh_token).await?;
    context.services.commit(transaction, Trail(records)).await?;
    Ok(tokens)
}

async fn wrong_password(context: &Context, lockout: &Lockout<'_>, account: Option<&Account>) -> Result<Error> {
    let lock = lockout.fail().await?;
    let mut transaction = Transaction::default();
    if let Some(Lock::UntilLifted) = lock {
        transaction.add(lockout.keep());
    }
    // A newcomer has no password to guess, and choosing one lifts the lock.
    if let (Some(lock), Some(account)) = (&lock, account.filter(|account| !account.is_invited())) {
        transaction
            .add(Mail::new(MailEvent::AccountLocked, account).about(lock.sentence(context.now)).queue(context.now)?);
    }
    let record = failure(context, account, "invalid_credentials").details(json!({"locked": lock.is_some()}));
    context.services.record_refusal(transaction, record).await;
    Ok(lock.map_or_else(
        || Error::new(Code::InvalidCredentials, "The email address or the password is wrong."),
        |lock| lock.error(context.now),
    ))
}

/// An unknown address is left out of the record: it may be a password typed into the wrong field.
fn failure(context: &Context, account: Option<&Account>, reason: &str) -> AuditRecord {
    let record = context.audit(Event::LoginFailed).details(json!({"reason": reason}));
    match account {
        Some(account) => record.by(&account.id).on_user(&account.id),
        None => record,
    }
}

pub(crate) fn require_active(account: &Account) -> Result<()> {
    match account.status {
        Status::Active => Ok(()),
        Status::Deactivated => {
            Err(Error::new(Code::AccountDeactivated, "This account is deactivated. Ask an admin to reactivate it."))
        }
        Status::Suspended => {
            Err(Error::new(Code::AccountSuspended, "This account is suspended. Ask an admin to reactivate it."))
        }
    }
}
