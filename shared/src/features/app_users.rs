//! What an application does to its own users' accounts, with its key.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::access::{authenticate_key, require_active};
use crate::base::input::Object;
use crate::base::input::{self, ForeignId};
use crate::base::{Code, Error, Result, Secret};
use crate::http::Context;
use crate::model::{Account, AppSession, Event, Grants, Key, Mail, MailEvent, Profile, Purpose, Ticket, difference};
use crate::store::{ItemId, Snapshot, Transaction, Write};

/// Registers the person, or changes their address or name.
pub async fn put(context: &Context) -> Result<Value> {
    let (found, _) = Found::of(context, None).await?;
    let profile = Profile::parse("", input::object(&context.request.body)?, &[])?;
    let Some(mut account) = found.account.clone() else {
        let account = profile.account(&found.key, found.id.clone(), context.now)?;
        found.commit(context, &account, account.creation()?, Event::AppUserCreated, Value::Null).await?;
        return Ok(found.view(&account));
    };
    let (email, name) = (profile.email.unwrap_or(account.email.clone()), profile.name.unwrap_or(account.name.clone()));
    let old = json!({"email": account.email, "name": account.name});
    if let Some(details) = difference(&old, &json!({"email": email, "name": name})) {
        let writes = if email == account.email {
            account.known_as(&email, &name)?
        } else {
            let notice = format!("Your codes now go to {email}, and no longer to this address.");
            let mail = Mail::new(MailEvent::EmailChangeNotice, &account).about(notice).queue(context.now)?;
            [vec![mail], account.readdressing(&email, &name)?].concat()
        };
        (account.email, account.name) = (email, name);
        found.commit(context, &account, writes, Event::AppUserUpdated, details).await?;
    }
    Ok(found.view(&account))
}

/// Their factors go too, so whoever has that id next starts from a mailed code. That is why they are told.
pub async fn delete(context: &Context) -> Result<Value> {
    let (found, _) = Found::of(context, None).await?;
    let account = found.account()?;
    let mut writes = account.deletion(&Grants::hiding_nothing())?;
    if !account.factors.is_empty() {
        let notice = "Your passkeys, authenticator app and recovery codes were removed with your account.";
        writes.push(Mail::new(MailEvent::FactorsChanged, account).about(notice).queue(context.now)?);
    }
    found.commit(context, account, writes, Event::AppUserDeleted, account.on_record()).await?;
    Ok(json!({"id": found.id, "deleted": true}))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Link {
    /// With it, failed proofs count against that session, as those for a request do.
    session: Option<Secret>,
    return_url: Option<String>,
    /// The address that the application has for them, which must be the one that is known here.
    email: Option<String>,
}

/// A ticket to the page with the person's factors. Each change there takes a proof.
pub async fn link(context: &Context) -> Result<Value> {
    let input = context.request.json::<Link>();
    let (found, snapshot) = Found::of(context, input.as_ref().ok().and_then(|link| link.session.as_ref())).await?;
    let Link { session, return_url, email } = input?;
    session.as_ref().map(AppSession::check).transpose()?;
    let purpose = Purpose::factors(found.key.return_url(return_url.as_deref())?, context.now);
    let account = found.account()?;
    require_active(account)?;
    Profile::parse("", Object::from_iter([("email".to_owned(), json!(email))]), &[])?.require_address_of(account)?;
    let session = session.map(|text| AppSession::of(&account.id, &text));
    session.as_ref().map(|session| session.require_live(&snapshot)).transpose()?;
    let (text, ticket) = Ticket::draw(account, Some(&found.key), session, purpose)?;
    let url = context.page_url("factors", &text)?;
    let details = json!({"sessionId": ticket.id});
    found.commit(context, account, vec![ticket.creation(context.now)?], Event::AppUserLinked, details).await?;
    Ok(json!({"url": url}))
}

struct Found {
    key: Key,
    id: ForeignId,
    account: Option<Account>,
}

impl Found {
    async fn of(context: &Context, session: Option<&Secret>) -> Result<(Self, Snapshot)> {
        let id = user_id(context);
        let (key, snapshot) = authenticate_key(context, |asker| {
            let account = id.as_ref().ok().map(|id| asker.account_id(id));
            let session = account.as_ref().zip(session).map(|(account, text)| AppSession::of(account, text).item_id());
            account.iter().map(ItemId::account).chain(session).collect()
        })
        .await?;
        key.require_app()?;
        let id = id?;
        let account = snapshot.get(&ItemId::account(&key.asker().account_id(&id)))?;
        Ok((Self { key, id, account }, snapshot))
    }

    fn account(&self) -> Result<&Account> {
        let message = "This application has no user with that id. Register them with PUT /api/app/users/{id}.";
        self.account.as_ref().ok_or_else(|| Error::new(Code::NotFound, message))
    }

    fn view(&self, account: &Account) -> Value {
        let Account { id, email, name, factors, .. } = account;
        json!({"id": self.id, "accountId": id, "email": email, "name": name, "factors": factors})
    }

    async fn commit(
        &self,
        context: &Context,
        account: &Account,
        writes: Vec<Write>,
        event: Event,
        details: Value,
    ) -> Result<()> {
        let transaction = Transaction::of(writes.into_iter().chain([self.key.used(context.now)]));
        let record = self.key.vouching_for(account, context.audit(event)).details(details);
        Ok(context.services.commit(transaction, record).await?)
    }
}

/// API Gateway decodes a path before it routes it, so an id with a `/`, `?`, `#` or `%` comes as `-?id=…`.
fn user_id(context: &Context) -> Result<ForeignId> {
    let in_path = context.path_parameter.as_deref().unwrap_or_default();
    match context.request.query.iter().find(|(name, _)| name == "id") {
        Some((_, id)) if in_path == "-" => ForeignId::from_field("id", id),
        Some(_) => Err(Error::invalid("id", "is in the query, so the path must have `-` in its place")),
        None => ForeignId::from_field("id", in_path),
    }
}
