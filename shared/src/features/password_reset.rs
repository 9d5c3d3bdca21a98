//! Links that set a password: for someone who forgot theirs, and for someone who was just invited.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::input::{Email, Id, Password};
use crate::base::{Code, DAY, Error, HOUR, Result, Secret, Timestamp};
use crate::http::Context;
use crate::model::{Account, Credentials, EmailClaim, Event, Mail, MailEvent, PasswordHash, Role, Sheet, Status};
use crate::proof::forgive_old_password;
use crate::store::{Condition, ItemId, Limit, Reservation, Snapshot, Transaction, Write};

const RESET_LIFE: i64 = HOUR;
/// An invitation waits for someone who did not ask for it.
pub(super) const INVITATION_LIFE: i64 = 7 * DAY;
const MAILS_AN_HOUR: usize = 3;

/// Stored under the digest of the link's token.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Link {
    account_id: Id,
    security_epoch: u64,
    expires_at: Timestamp,
    /// It is for a first password, whether or not the person asked for it.
    #[serde(default)]
    is_invitation: bool,
}

/// For an action that would call `invite`.
pub fn describe_invitation(sheet: &mut Sheet<'_>) {
    sheet.note("Invitation", "They are mailed a link to choose a password, which lasts seven days.");
}

/// For an account that `is_invited`.
pub async fn invite(context: &Context, account: &Account) -> Result<[Write; 2]> {
    send_link(context, account, MailEvent::Invitation).await
}

/// Of the links that anyone can have mailed to an address without a token.
pub(super) fn mail_limit(email: &Email) -> Limit {
    Limit { counter: ItemId::reset_requests(email), max: MAILS_AN_HOUR, window: HOUR }
}

/// Stores a new link and queues the mail that carries it.
async fn send_link(context: &Context, account: &Account, event: MailEvent) -> Result<[Write; 2]> {
    let (token, is_invitation) = (Secret::random()?, event != MailEvent::PasswordReset);
    let expires_at = context.now.plus(if event == MailEvent::Invitation { INVITATION_LIFE } else { RESET_LIFE });
    let link =
        Link { account_id: account.id.clone(), security_epoch: account.security_epoch, expires_at, is_invitation };
    Ok([
        Write::put_fresh(ItemId::reset_link(&token.digest()), &link)?.cleared_after(expires_at.plus(DAY)),
        Mail::new(event, account).carrying(&context.services.data_keys, &token).await?.queue(context.now)?,
    ])
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Forgot {
    email: Email,
}

/// An address without an account takes the same reads, the same encryption and as many writes.
pub async fn request(context: &Context) -> Result<Value> {
    let Forgot { email } = context.request.json()?;
    let store = &context.services.store;
    let limit = mail_limit(&email);
    let snapshot = store.read(EmailClaim::reads(&email).into_iter().chain([limit.counter.clone()])).await?;
    let stand_in = Account::new(email.clone(), None, Role::user(), context.now);
    let (id, email) = EmailClaim::find(&snapshot, &email)?
        .map_or((stand_in.id.clone(), email), |claim| (claim.account_id, claim.email));
    let account =
        store.get::<Account>(ItemId::account(&id)).await?.filter(|account| account.email.key() == email.key());

    if let Reservation::Granted =
        limit.reserve(store, snapshot.get_or_default(&limit.counter)?, &context.attempt).await?
    {
        let recipient =
            account.as_ref().filter(|account| account.status == Status::Active && account.identity.is_none());
        let event = if recipient.is_some_and(Account::is_invited) {
            MailEvent::FirstPassword
        } else {
            MailEvent::PasswordReset
        };
        let real = send_link(context, recipient.unwrap_or(&stand_in), event).await?;
        let decoy = || Write::put_fresh(ItemId::decoy(), &json!({})).map(|write| write.cleared_after(context.now));
        let writes = if recipient.is_some() { real } else { [decoy()?, decoy()?] };
        let record = context.audit(Event::ResetRequest).details(json!({"mailed": recipient.is_some()}));
        let record = record.target(Some("user"), account.as_ref().map(|account| &account.id));
        context.services.commit(Transaction::of(writes), record).await?;
    }
    Ok(json!({"message": "If an account has that address, a link to reset its password is on its way."}))
}

pub async fn validate(context: &Context) -> Result<Value> {
    let token = match context.request.query("token") {
        Some(in_query) => Secret::new(in_query),
        None => context.request.json::<Check>()?.token,
    };
    let (_, account, _) = open(context, &token).await?;
    Ok(json!({"valid": true, "email": account.email}))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Check {
    token: Secret,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Reset {
    token: Secret,
    password: Password,
}

pub async fn complete(context: &Context) -> Result<Value> {
    let Reset { token, password } = context.request.json()?;
    let (link, account, snapshot) = open(context, &token).await?;
    let hash = PasswordHash::choose("password", &password, &account.email).await?;
    let notice = if account.is_invited() { MailEvent::Welcome } else { MailEvent::PasswordChanged };
    let mut transaction = Transaction::of([
        Write::delete(link).only_if(Condition::above("expiresAt", context.now)),
        account.choosing_a_password(context.now),
        Credentials::of(&snapshot, &account.id)?.with_password(hash).save(&account.id)?,
        Mail::new(notice, &account).queue(context.now)?,
    ]);
    transaction.extend(forgive_old_password(&account, &snapshot, context.now)?);
    let record = context.audit(Event::ResetComplete).by(&account.id).on_user(&account.id);
    context.services.commit(transaction, record).await?;
    Ok(json!({"message": "Your password has been set. Sign in with it."}))
}

/// A live link's item, its account, and a snapshot that holds the account's credentials and guesses.
async fn open(context: &Context, token: &Secret) -> Result<(ItemId, Account, Snapshot)> {
    let dead = |why: &str| Error::new(Code::InvalidToken, format!("This link {why}. Ask for a new one."));
    let (store, item) = (&context.services.store, ItemId::reset_link(&token.pasted_hex().digest()));
    let link: Link = store.get(item.clone()).await?.ok_or_else(|| dead("is not valid, or has already been used"))?;
    if link.expires_at <= context.now {
        return Err(dead("has expired"));
    }
    let snapshot =
        store.read([ItemId::account, ItemId::credentials, ItemId::guesses].map(|item| item(&link.account_id))).await?;
    let stands = |account: &Account| match link.is_invitation {
        true => account.awaits_invitation_of(link.security_epoch),
        false => account.security_epoch == link.security_epoch,
    };
    match snapshot.get::<Account>(&ItemId::account(&link.account_id))? {
        Some(account) if stands(&account) => Ok((item, account, snapshot)),
        _ => Err(dead("was voided by a change to the account")),
    }
}
