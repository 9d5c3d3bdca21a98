//! Trading a refresh token for new tokens.
//!
//! A token's successor is derived from it and a salt that is kept on the session. So two tabs that
//! present the same token get the same successor, and the table holds neither.

use hmac::{Hmac, KeyInit, Mac};
use serde::Deserialize;
use sha2::Sha256;

use super::caller::ended;
use super::opening::require_active;
use super::presented::refresh_cookie;
use super::session::{RefreshRecord, Rotation, Session, Tokens, Transport};
use crate::base::{Error, Result, Secret};
use crate::http::Context;
use crate::model::Account;
use crate::store::{Condition, ItemId, Transaction, Write};

/// How long the token that was just replaced is still honoured.
const GRACE: i64 = 30;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Body {
    refresh_token: Secret,
}

pub async fn refresh(context: &Context, transport: Transport) -> Result<Tokens> {
    let presented = presented(context, transport).await?;
    let (store, digest) = (&context.services.store, presented.digest());
    let record: RefreshRecord = store.get(ItemId::refresh_token(&digest)).await?.ok_or_else(ended)?;
    let items = [ItemId::account(&record.account_id), ItemId::session(&record.session_id)];
    let snapshot = store.read(items.clone()).await?;
    let (account, session): (Account, Session) =
        snapshot.get(&items[0])?.zip(snapshot.get(&items[1])?).ok_or_else(ended)?;
    require_active(&account)?;
    if !session.is_live(context, &account, &snapshot).await? {
        return Err(ended());
    }
    if digest == session.refresh_digest {
        return rotate(context, account, session, &presented).await;
    }
    match &session.rotation {
        Some(rotation) if rotation.replaced == digest && context.now < rotation.at.plus(GRACE) => {
            session.tokens(context, account, successor(&presented, &rotation.salt)?).await
        }
        // Two parties hold this session's tokens, and there is no telling which is its owner.
        _ => {
            let record = session.revocation(context, "refresh_token_reused");
            context.services.commit(Transaction::of([Write::delete(session.item_id())]), record).await?;
            Err(ended())
        }
    }
}

async fn presented(context: &Context, transport: Transport) -> Result<Secret> {
    match transport {
        Transport::Bearer | Transport::Provider => Ok(context.request.json::<Body>()?.refresh_token.pasted_hex()),
        Transport::Cookie => {
            let token = refresh_cookie(context).await?;
            context.require_allowed_origin().map(|()| token)
        }
    }
}

async fn rotate(context: &Context, account: Account, mut session: Session, current: &Secret) -> Result<Tokens> {
    let now = context.now;
    let rotation = Rotation { replaced: current.digest(), salt: Secret::random()?.expose().to_owned(), at: now };
    let next = successor(current, &rotation.salt)?;
    session.prolong(now);
    let write = (session.still_live(now).only_if(Condition::equals("refreshDigest", rotation.replaced.as_str())))
        .set("refreshDigest", next.digest().as_str())
        .set("expiresAt", session.expires_at)
        .set_record("rotation", &rotation)?;
    let transaction = Transaction::of([write, session.refresh_record(&next.digest())?, account.sessions_stand()]);
    let tokens = session.tokens(context, account, next).await?;
    context.services.store.commit(&transaction).await?;
    Ok(tokens)
}

fn successor(token: &Secret, salt: &str) -> Result<Secret> {
    let mac = Hmac::<Sha256>::new_from_slice(token.expose().as_bytes()).map_err(Error::internal)?;
    Ok(Secret::new(hex::encode(mac.chain_update(salt).finalize().into_bytes())))
}
