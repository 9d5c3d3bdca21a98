//! The caller behind a request. The token says where to look; the table says whether they still may.

use super::caller::{Caller, Holding, Standing, ended, expired};
use super::outside::authenticate_outsider;
use super::pass::Pass;
use super::presented::{Credential, credential};
use super::session::Session;
use crate::base::input::Id;
use crate::base::{Error, Result};
use crate::http::{Context, Tickets};
use crate::model::{Account, Status};
use crate::store::{ItemId, Snapshot};

/// Activity is noted at most this often, so that most reads cost no write.
const ACTIVITY_STEP: i64 = 30;

/// Reads session and account consistently, and in the same round trip whatever `also` names for
/// the caller's id.
pub(crate) async fn authenticate(context: &Context, also: impl Fn(&Id) -> Vec<ItemId>) -> Result<(Caller, Snapshot)> {
    if context.tickets != Tickets::None
        && let Some((pass, snapshot)) = Pass::presented(context, &also).await?
    {
        context.sender.get_or_init(|| pass.ticket.stub.account_id.clone());
        let account = pass.admit(context, &snapshot)?;
        if pass.is_approvers() && context.tickets != Tickets::All {
            return Err(Error::forbidden("An approver's ticket is only for voting. Sign in to do this."));
        }
        return Ok((Caller { account, holds: Holding::Ticket(Box::new(pass)), standing: Standing::Full }, snapshot));
    }
    let claims = match credential(context).await? {
        Credential::Provider(vouched) => return authenticate_outsider(context, vouched, also).await,
        Credential::Own(claims) => claims,
    };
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
            if account.status == Status::Active && session.is_live(context, &account, &snapshot).await? =>
        {
            if session.last_active_at.plus(ACTIVITY_STEP) <= context.now {
                context.keep_activity(session.still_live(context.now));
            }
            Ok((Caller { account, holds: Holding::Session(Box::new(session)), standing: Standing::Full }, snapshot))
        }
        _ => Err(ended()),
    }
}

/// As `authenticate`, for a request that commits no transaction in which to note the activity.
pub(crate) async fn authenticate_reader(
    context: &Context,
    also: impl Fn(&Id) -> Vec<ItemId>,
) -> Result<(Caller, Snapshot)> {
    let (caller, snapshot) = authenticate(context, also).await?;
    if let Some(activity) = context.take_activity()
        && let Err(error) = context.services.store.update::<Session>(activity).await
    {
        // The session only goes idle sooner.
        context.services.report_fault("a session's activity could not be noted", &error);
    }
    Ok((caller, snapshot))
}
