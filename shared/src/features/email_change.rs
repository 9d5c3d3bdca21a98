//! Changing one's address: a guarded start, and then the code that was sent to the new address.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::access::authenticate;
use crate::base::Result;
use crate::base::input::{Email, Id, TypedCode};
use crate::base::shown::harmless_name;
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::model::{Binding, EmailClaim, Event, Mail, MailEvent, Method, Notice, Settings};
use crate::proof::{MailedCode, Pending, Subject, Try, count_mailing, uncount_mailing};
use crate::store::{ItemId, ItemKind, Transaction};

#[derive(Serialize, Deserialize)]
struct Change {
    email: Email,
    code: MailedCode,
}

impl Subject for Change {
    const KIND: ItemKind = ItemKind::NewEmail;
    const NAME: &'static str = "change of address";

    fn life(settings: &Settings) -> i64 {
        settings.otp_ttl_seconds.into()
    }
}

/// What `start` needs to have been read.
pub fn reads(caller: &Id) -> Vec<ItemId> {
    vec![ItemId::email_changes_begun(caller)]
}

/// It does not look at whether the address is taken, or anyone with a session could find out who has an account.
pub async fn start(scene: &Scene<'_>, email: &Email) -> Result<Plan> {
    let (context, account) = (scene.context, &scene.caller.account);
    let counted = count_mailing(context, &scene.snapshot, ItemId::email_changes_begun(&account.id))?;
    let (secret, code) = MailedCode::draw(&context.services, &account.id).await?;
    let to_new = Mail::new(MailEvent::EmailChangeCode, account).addressed_to(email.clone());
    let notice = format!("Someone asked to change the address of your account to {email}.");
    Ok(Plan::new(json!({"newEmail": email, "expiresInSeconds": Change::life(&scene.settings)}))
        .write([
            counted,
            scene.begin(Change { email: email.clone(), code })?,
            Mail::new(MailEvent::EmailChangeNotice, account).about(notice).queue(scene.now)?,
            to_new.carrying(&context.services.data_keys, &secret).await?.queue(scene.now)?,
        ])
        .audit(json!({"oldEmail": account.email, "newEmail": email})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Confirmation {
    code: TypedCode,
}

pub async fn confirm(context: &Context) -> Result<Value> {
    let (caller, snapshot) =
        authenticate(context, |id| vec![ItemId::settings(), ItemId::guesses(id), Pending::<Change>::item_id(id)])
            .await?;
    let (Confirmation { code: typed }, services) = (context.request.json()?, &context.services);
    let pending = Pending::<Change>::find(context, &caller, &snapshot)?;
    let (Change { email, code }, mut account) = (&pending.subject, caller.account.clone());
    let binding = Binding { action: Some("change_email".to_owned()), ..Binding::default() };
    let attempt = Try { context, caller: &caller, method: Method::EmailCode, binding: &binding };
    let guess = attempt.count(&snapshot).await?;
    let checked = code.matches(services, &account.id, &typed).await.map(|is_right| is_right.then_some(()));
    guess.settle(checked, "The code is wrong.").await?;
    EmailClaim::require_free(&services.store.read(EmailClaim::reads(email)).await?, email)?;

    let notice = format!("The address of your account is now {email}.");
    let mut transaction = Transaction::of(caller.standing(context.now));
    transaction.extend(account.email_change(email)?);
    transaction.add(pending.close());
    transaction.extend(uncount_mailing(&pending, ItemId::email_changes_begun(&account.id), context.now));
    transaction.add(Mail::new(MailEvent::EmailChangeNotice, &account).about(notice).queue(context.now)?);
    let settings = Settings::of(&snapshot)?;
    if settings.is_approver(&account.id) {
        // Their address is how they are known, and what keeps them from voting for themselves in an application.
        let [old, new] = [&account.email, email].map(|address| harmless_name(address.as_str()));
        let news = format!("The approver {old} has changed their address to {new}.");
        transaction.add(Notice::to_approvers(&settings, news).queue(context.now)?);
    }
    let record = (pending.begun_on.noted_in(context.audit(Event::EmailChanged)).by(&account.id).on_user(&account.id))
        .action(binding.action.as_deref())
        .details(json!({"oldEmail": account.email, "newEmail": email}));
    services.commit(transaction, record).await?;
    account.email = email.clone();
    Ok(account.view(context.grants(&account)))
}
