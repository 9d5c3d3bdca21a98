//! A person's own sessions: listing them and ending them.

use serde_json::{Value, json};

use super::caller::Caller;
use super::presented::{Credential, credential};
use super::request::{authenticate, authenticate_reader};
use super::roster::Roster;
use super::session::{Session, provider_ending};
use super::{cookies, outside};
use crate::base::{Error, Result};
use crate::http::{Context, Response};
use crate::model::{Account, Event};
use crate::store::{CommitError, Condition, ItemId, Page, Snapshot, Transaction, Write};

pub async fn sessions(context: &Context) -> Result<Page<Value>> {
    let (caller, snapshot) = authenticate_reader(context, |id| vec![ItemId::roster(id)]).await?;
    sessions_of(context, &caller.account, &caller, &snapshot).await
}

/// Newest first. There are at most five, so one page holds them all. `snapshot` must hold the account's roster.
pub(crate) async fn sessions_of(
    context: &Context,
    account: &Account,
    caller: &Caller,
    snapshot: &Snapshot,
) -> Result<Page<Value>> {
    let sessions = Roster::of(snapshot, &account.id)?.live_sessions(context, account).await?;
    let page = Page::of("sessions", sessions.into_iter().rev().collect(), |session| session.id.to_string(), None)?;
    Ok(page.map(|session| view(&session, session.id == *caller.session_id())))
}

pub async fn revoke(context: &Context) -> Result<Response> {
    let id = context.path_id();
    let (caller, snapshot) = authenticate(context, |_| id.iter().map(ItemId::session).collect()).await?;
    let id = id?;
    let session = match snapshot.get::<Session>(&ItemId::session(&id))? {
        Some(session) if session.is_live(context, &caller.account, &snapshot).await? => session,
        _ => return Err(Error::not_found("session of yours", &id)),
    };
    let mut transaction = Transaction::of(caller.standing(context.now));
    transaction.add(Write::delete(session.item_id()).only_if(Condition::EXISTS));
    context.services.commit(transaction, session.revocation(context, "revoked_by_owner")).await?;
    Ok(if id == *caller.session_id() { cookies::cleared(context) } else { Response::no_content() })
}

/// Takes an expired token and an ended session too: signing out must not need a refresh first.
pub async fn logout(context: &Context) -> Result<Response> {
    let (account, session, writes) = match credential(context).await? {
        Credential::Provider(vouched) => match outside::ending(context, &vouched).await? {
            Some(ending) => ending,
            None => return Ok(cookies::cleared(context)),
        },
        Credential::Own(claims) => {
            let item = ItemId::session(&claims.sid);
            let source = context.services.store.get::<Session>(item.clone()).await?.and_then(|session| session.source);
            let write = Write::delete(item).only_if(Condition::equals("accountId", &claims.sub));
            let source = source.map(|source| provider_ending(&source, context.now));
            (claims.sub, claims.sid, source.into_iter().chain([write]).collect())
        }
    };
    let record = context.audit(Event::Logout).by(&account).on_user(&account);
    match context.services.commit(Transaction::of(writes), record.details(json!({"sessionId": session}))).await {
        Ok(()) | Err(CommitError::Conditions(_)) => Ok(cookies::cleared(context)),
        Err(error) => Err(error.into()),
    }
}

pub async fn logout_all(context: &Context) -> Result<Response> {
    let (caller, _) = authenticate(context, |_| Vec::new()).await?;
    let account = &caller.account;
    let mut transaction = Transaction::of(caller.standing(context.now));
    transaction.add(account.signing_out(context.now));
    let details = json!({"sessionId": caller.session_id(), "all": true});
    let record = context.audit(Event::Logout).by(&account.id).on_user(&account.id).details(details);
    context.services.commit(transaction, record).await?;
    Ok(cookies::cleared(context))
}

fn view(session: &Session, current: bool) -> Value {
    let agent = session.user_agent.as_deref().and_then(|text| woothee::parser::Parser::new().parse(text));
    let known = |text: &&str| *text != woothee::woothee::VALUE_UNKNOWN;
    let device_type = match agent.as_ref().map(|agent| agent.category) {
        Some("pc") => "desktop",
        Some("smartphone" | "mobilephone") => "mobile",
        _ => "other",
    };
    json!({
        "id": session.id,
        "current": current,
        "browser": agent.as_ref().map(|agent| agent.name).filter(known),
        "system": agent.as_ref().map(|agent| agent.os).filter(known),
        "deviceType": device_type,
        "ip": session.ip,
        "createdAt": session.created_at.to_string(),
        "lastActiveAt": session.last_active_at.to_string(),
    })
}
