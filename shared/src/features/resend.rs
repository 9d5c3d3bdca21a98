//! Sending an invitation or a failed mail again. Neither takes a token: a mail goes only where it went before, and a
//! link only where "forgot password" would send one for anybody.

use serde_json::{Value, json};

use super::password_reset::{INVITATION_LIFE, invite, mail_limit};
use crate::access::{Caller, authenticate};
use crate::base::{Code, Error, Result, in_minutes};
use crate::http::Context;
use crate::model::{Account, AuditRecord, Entry, Event, Job, MailEvent, Shelf};
use crate::store::{ItemId, Reservation, Transaction, Write};

/// Earlier invitations go on working, or a stolen session could keep an invited person out.
pub async fn invitation(context: &Context) -> Result<Value> {
    let id = context.path_id();
    let (caller, snapshot) = authenticate(context, |_| id.iter().map(ItemId::account).collect()).await?;
    caller.require(context.policy(), "users:manage")?;
    let user = Account::find(&snapshot, &id?)?;
    let writes = invite_again(context, &caller, &user).await?;
    let record = context.audit(Event::UserInvited).on_user(&user.id).details(json!({"email": user.email}));
    commit(context, &caller, writes, record).await?;
    Ok(json!({"id": user.id, "email": user.email, "expiresAt": context.now.plus(INVITATION_LIFE).to_string()}))
}

/// Queues a new entry, and answers with the one that failed.
pub async fn mail(context: &Context) -> Result<Value> {
    let id = context.path_id();
    let (caller, snapshot) = authenticate(context, |_| id.iter().map(ItemId::outbox).collect()).await?;
    ["audit:view", "users:manage"]
        .into_iter()
        .try_for_each(|permission| caller.require(context.policy(), permission))?;
    let id = id?;
    let mut entry: Entry = snapshot.get(&ItemId::outbox(&id))?.ok_or_else(|| Error::not_found("mail", &id))?;
    if let Some(obstacle) = entry.obstacle() {
        return Err(Error::new(Code::Conflict, obstacle));
    }
    let (mut writes, answer) = (vec![entry.resending(context.now)], entry.view());
    let mut record = context.audit(Event::MailResent).details(json!({"outboxId": id, "mail": answer["event"]}));
    if let Job::Mail(mail) = &entry.job {
        record = record.on_user(&mail.account_id);
    }
    match entry.job {
        Job::Mail(mail) if mail.event == MailEvent::Invitation => {
            let user = context.services.store.get::<Account>(ItemId::account(&mail.account_id)).await?;
            let gone = || Error::new(Code::Conflict, "The account has been deleted, or has another address now.");
            let user = user.filter(|user| user.email == mail.to).ok_or_else(gone)?;
            writes.extend(invite_again(context, &caller, &user).await?);
        }
        job => writes.push(job.queue(context.now)?),
    }
    commit(context, &caller, writes, record).await?;
    Ok(answer)
}

async fn invite_again(context: &Context, caller: &Caller, user: &Account) -> Result<Vec<Write>> {
    context.policy().require_power_over(&caller.account.role, &user.role)?;
    if user.shelf() != Shelf::Invited {
        let why = if user.is_invited() { "is not active; activating them mails a new one" } else { "needs none" };
        return Err(Error::new(Code::Conflict, format!("No invitation was sent: {} {why}.", user.email)));
    }
    let (store, limit) = (&context.services.store, mail_limit(&user.email));
    let seen = store.get(limit.counter.clone()).await?.unwrap_or_default();
    if let Reservation::Refused(tally) = limit.reserve(store, seen, &context.attempt).await? {
        let wait = limit.retry_after(&tally, context.now);
        let message = format!("That address has been sent three links this hour. Try again in {}.", in_minutes(wait));
        return Err(Error::new(Code::TooManyAttempts, message).retry_after(wait));
    }
    Ok(invite(context, user).await?.into_iter().chain([user.unchanged()]).collect())
}

async fn commit(context: &Context, caller: &Caller, writes: Vec<Write>, record: AuditRecord) -> Result<()> {
    let transaction = Transaction::of([writes, caller.standing(context.now)].concat());
    Ok(context.services.commit(transaction, record.by(&caller.account.id)).await?)
}
