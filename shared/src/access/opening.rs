//! Starting a session, for someone who has been found to deserve one.

use serde_json::{Value, json};

use super::presented::browser_sessions;
use super::roster::Roster;
use super::session::{Opening, Session, Tokens, Transport};
use crate::base::{Code, Error, Result, Secret};
use crate::http::Context;
use crate::model::{Account, Event, Status, Trail};
use crate::store::{Transaction, Write};

/// Another site must not be able to sign a visitor in to an account of its choosing.
pub(crate) fn require_no_foreign_origin(context: &Context) -> Result<()> {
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
    let factor = session.factor.map(|method| json!({"method": method}));
    let details = json!({"sessionId": session.id, "transport": transport});
    records.push(success.details(details).details(source).details(json!(factor)));
    let tokens = session.tokens(context, account, refresh_token).await?;
    context.services.commit(transaction, Trail(records)).await?;
    Ok(tokens)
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
