//! The caller behind a request. The token says where to look; the table says whether they still may.

use super::caller::{Caller, Standing, ended, expired};
use super::outside::authenticate_outsider;
use super::session::{Session, Transport};
use super::{access_token, cookies};
use crate::base::input::Id;
use crate::base::{Code, Error, Result, Secret};
use crate::http::Context;
use crate::model::{Account, Status};
use crate::provider::Vouched;
use crate::store::{ItemId, Snapshot};

/// Activity is noted at most this often, so that most reads cost no write.
const ACTIVITY_STEP: i64 = 30;

/// Reads session and account consistently, and in the same round trip whatever `also` names for
/// the caller's id.
pub(crate) async fn authenticate(
    context: &Context,
    also: impl FnOnce(&Id) -> Vec<ItemId>,
) -> Result<(Caller, Snapshot)> {
    let token = presented_token(context)?;
    if let Some(vouched) = vouched(context, &token).await? {
        return authenticate_outsider(context, vouched, also).await;
    }
    let claims = access_token::read(context, &token).await?;
    if claims.exp <= context.now.seconds() {
        return Err(expired());
    }
    let (account_item, session_item) = (ItemId::account(&claims.sub), ItemId::session(&claims.sid));
    let snapshot = context
        .services
        .store
        .read(also(&claims.sub).into_iter().chain([account_item.clone(), session_item.clone()]))
        .await?;
    match (snapshot.get::<Account>(&account_item)?, snapshot.get::<Session>(&session_item)?) {
        (Some(account), Some(session))
            if account.status == Status::Active && session.is_live(&account, context.now) =>
        {
            Ok((Caller { account, session, standing: Standing::Full }, snapshot))
        }
        _ => Err(ended()),
    }
}

/// As `authenticate`, for a request that commits no transaction in which to note the activity.
pub(crate) async fn authenticate_reader(
    context: &Context,
    also: impl FnOnce(&Id) -> Vec<ItemId>,
) -> Result<(Caller, Snapshot)> {
    let (caller, snapshot) = authenticate(context, also).await?;
    if caller.session.transport != Transport::Provider
        && caller.session.last_active_at.plus(ACTIVITY_STEP) <= context.now
        && let Err(error) = context.services.store.update::<Session>(caller.session.still_live(context.now)).await
    {
        // The session only goes idle sooner.
        context.services.report_fault("a session's activity could not be noted", &error);
    }
    Ok((caller, snapshot))
}

/// `None` for a token that can only be one of our own.
pub(super) async fn vouched(context: &Context, token: &Secret) -> Result<Option<Vouched>> {
    match context.services.provider().filter(|_| !access_token::looks_ours(token)) {
        Some(provider) => provider.vouch(token, context.now).await.map(Some),
        None => Ok(None),
    }
}

pub(super) fn presented_token(context: &Context) -> Result<Secret> {
    if let Some(header) = context.request.header("authorization") {
        let bearer = header.split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        return bearer.map(|(_, token)| Secret::new(token.trim())).ok_or_else(access_token::invalid);
    }
    let token =
        cookies::read(context, cookies::ACCESS).ok_or_else(|| Error::new(Code::Unauthorized, "Sign in first."))?;
    if !context.request.method.is_safe() {
        context.require_allowed_origin()?;
    }
    Ok(token)
}
