//! Finding our credential among whatever a browser and its proxies send. What is meant for others hides nothing,
//! but two live sessions of ours in one place are refused: one of them was planted.

use std::collections::BTreeMap;

use super::access_token::{self, Claims};
use super::bearer::bearers;
use super::caller::ended;
use super::cookies;
use super::session::{RefreshRecord, Session};
use crate::base::input::Id;
use crate::base::{Code, Digest, Error, Result, Secret};
use crate::http::Context;
use crate::provider::Vouched;
use crate::store::ItemId;

/// Far more than a browser's cookies can hold, and few enough for one read.
const MAX_CANDIDATES: usize = 50;

/// So that ending them fits in the sign-in's transaction.
const MAX_REPLACED: usize = 10;

/// An access token whose signature is good. It may have expired.
pub(super) enum Credential {
    Own(Claims),
    Provider(Vouched),
}

/// A bearer token of ours wins over a cookie, even if it has expired.
pub(super) async fn credential(context: &Context) -> Result<Credential> {
    let (bearers, cookies) = (bearers(context), cookies::read(context, cookies::ACCESS));
    // A token that comes alone is checked whatever it says, so that its refusal says what is wrong with it.
    let is_alone = bearers.len() + cookies.len() == 1;
    let mut refusal = None;
    for (tokens, is_cookie) in [(bearers, false), (cookies, true)] {
        let mut good = Vec::new();
        for token in tokens.iter().filter(|token| is_alone || is_addressed_to_us(context, token)).take(MAX_CANDIDATES) {
            match verified(context, token).await {
                Ok(credential) => good.push(credential),
                Err(error) if error.is(Code::Unauthorized) => refusal = refusal.or(Some(error)),
                Err(error) => return Err(error),
            }
        }
        let Some(credential) = only_live(context, good).await? else { continue };
        match &credential {
            Credential::Own(claims) => drop(context.sender.set(claims.sub.clone())),
            Credential::Provider(vouched) => {
                drop(vouched.impersonator.clone().map(|who| context.impersonator.set(who)))
            }
        }
        if is_cookie && !context.request.method.is_safe() {
            context.require_allowed_origin()?;
        }
        return Ok(credential);
    }
    Err(refusal.unwrap_or_else(|| Error::new(Code::Unauthorized, "Sign in first.")))
}

pub(super) async fn refresh_cookie(context: &Context) -> Result<Secret> {
    let mut tokens = cookies::read(context, cookies::REFRESH);
    if tokens.len() > 1 {
        let known = refresh_records(context, tokens).await?;
        let live = Session::live_among(context, known.iter().map(|(_, record)| record.ids())).await?;
        tokens = match live.as_slice() {
            [] => known.into_iter().map(|(token, _)| token).collect(),
            // An earlier token of the session is only a leftover beside its current one, and no sign of theft.
            [session] => {
                let its_own = known.into_iter().filter(|(_, record)| record.session_id == session.id);
                Vec::from_iter(
                    its_own.map(|(token, _)| token).max_by_key(|token| token.digest() == session.refresh_digest),
                )
            }
            _ => return Err(disagreement()),
        };
    }
    tokens.pop().ok_or_else(ended)
}

/// The live sessions whose cookies this browser holds, whether or not their tokens have expired.
pub(super) async fn browser_sessions(context: &Context) -> Result<Vec<Session>> {
    let records = refresh_records(context, cookies::read(context, cookies::REFRESH)).await?;
    let mut held: Vec<_> = records.iter().map(|(_, record)| record.ids()).collect();
    let access = cookies::read(context, cookies::ACCESS);
    for token in access.iter().filter(|token| access_token::is_addressed_to_us(context, token)).take(MAX_CANDIDATES) {
        held.extend(access_token::read(context, token).await.ok().map(|claims| (claims.sub, claims.sid)));
    }
    let mut live = Session::live_among(context, held).await?;
    live.truncate(MAX_REPLACED);
    Ok(live)
}

fn is_addressed_to_us(context: &Context, token: &Secret) -> bool {
    access_token::is_addressed_to_us(context, token)
        || context.services.provider().is_some_and(|provider| provider.is_addressed_to_us(token))
}

async fn verified(context: &Context, token: &Secret) -> Result<Credential> {
    match context.services.provider().filter(|_| !access_token::looks_ours(token)) {
        Some(provider) => provider.vouch(token, context.now).await.map(Credential::Provider),
        None => access_token::read(context, token).await.map(Credential::Own),
    }
}

/// The newest token of the one session that is live. If none is, any, which will be refused as ended.
async fn only_live(context: &Context, mut credentials: Vec<Credential>) -> Result<Option<Credential>> {
    if credentials.len() < 2 {
        return Ok(credentials.pop());
    }
    let own = credentials.iter().filter_map(|credential| match credential {
        Credential::Own(claims) => Some((claims.sub.clone(), claims.sid.clone())),
        Credential::Provider(_) => None,
    });
    let live: Vec<Id> =
        Session::live_among(context, Vec::from_iter(own)).await?.into_iter().map(|session| session.id).collect();
    credentials.sort_by_key(|credential| match credential {
        Credential::Own(claims) => claims.exp,
        Credential::Provider(vouched) => vouched.issued_at,
    });
    let (mut by_session, mut dead) = (BTreeMap::new(), None);
    for credential in credentials {
        match &credential {
            Credential::Own(claims) if live.contains(&claims.sid) => {
                drop(by_session.insert(claims.sid.to_string(), credential))
            }
            Credential::Provider(vouched) if !vouched.is_expired => {
                by_session
                    .insert(format!("{} {}", vouched.identity.digest().as_str(), vouched.sign_in.name), credential);
            }
            _ => dead = Some(credential),
        }
    }
    if by_session.len() > 1 { Err(disagreement()) } else { Ok(by_session.into_values().next().or(dead)) }
}

/// Those of the tokens that this stack has issued.
async fn refresh_records(context: &Context, mut tokens: Vec<Secret>) -> Result<Vec<(Secret, RefreshRecord)>> {
    // Ours are as long as a digest, and in the same alphabet.
    tokens.retain(|token| Digest::parse(token.expose()).is_some());
    tokens.truncate(MAX_CANDIDATES);
    let item = |token: &Secret| ItemId::refresh_token(&token.digest());
    let snapshot = context.services.store.read(tokens.iter().map(item)).await?;
    let known =
        |token: Secret| snapshot.get(&item(&token)).map(|record| record.map(|record| (token, record))).transpose();
    tokens.into_iter().filter_map(known).collect()
}

fn disagreement() -> Error {
    Error::new(Code::Unauthorized, "The request holds two sessions. Sign in again.")
}
