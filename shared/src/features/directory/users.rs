//! The list of users, and what an admin learns of one.

use serde_json::{Value, json};

use super::view::View;
use crate::access::{Lock, lock_of, sessions_of};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Account, Upkeep, UserFilter};
use crate::store::{ItemId, Page, Snapshot, Tally};

pub async fn users(context: &Context) -> Result<Page<Value>> {
    let (view, snapshot) = View::open(context, vec![ItemId::upkeep()]).await?;
    view.require("users:manage")?;
    let (request, services) = (&context.request, &context.services);
    let (paging, filter) = (request.paging()?, UserFilter::parse(|name| request.query(name))?);
    let extras = Extras::parse(context)?;
    let page = services.users(&filter, &Upkeep::of(&snapshot)?, &paging).await?;
    let locks = services.store.read(Vec::from_iter(page.items().flat_map(|account| extras.reads(account)))).await?;
    page.sift(|account| extras.view(context, &view, &account, &locks).map(Some))
}

pub async fn user(context: &Context) -> Result<Value> {
    let (view, account, _) = open(context, false).await?;
    let extras = Extras::parse(context)?;
    extras.view(context, &view, &account, &context.services.store.read(extras.reads(&account)).await?)
}

/// Where someone is signed in is only for those who could also stop them.
pub async fn sessions(context: &Context) -> Result<Page<Value>> {
    let (view, account, snapshot) = open(context, true).await?;
    if account.id != view.caller.account.id {
        view.require_power_over(&account.role)?;
    }
    sessions_of(context, &account, &view.caller, &snapshot).await
}

/// The user in the path, for themselves or for whoever manages users.
async fn open(context: &Context, with_the_roster: bool) -> Result<(View<'_>, Account, Snapshot)> {
    let id = context.path_id();
    let roster = id.iter().filter(|_| with_the_roster).map(ItemId::roster);
    let (view, snapshot) = View::open(context, id.iter().map(ItemId::account).chain(roster).collect()).await?;
    if id.as_ref().ok() != Some(&view.caller.account.id) {
        view.require("users:manage")?;
    }
    Ok((view, Account::find(&snapshot, &id?)?, snapshot))
}

/// What `with` adds to a user.
struct Extras {
    factors: bool,
    states: bool,
}

impl Extras {
    fn parse(context: &Context) -> Result<Self> {
        let names =
            Vec::from_iter(context.request.query("with").into_iter().flat_map(|with| with.split(',')).map(str::trim));
        match names.iter().all(|name| ["factors", "states"].contains(name)) {
            true => Ok(Self { factors: names.contains(&"factors"), states: names.contains(&"states") }),
            false => Err(Error::invalid("with", "must be factors, states, or both with a comma between")),
        }
    }

    fn reads(&self, account: &Account) -> Vec<ItemId> {
        let counters = account.sign_in_counters().into_iter().chain([ItemId::guesses(&account.id)]);
        counters.filter(|_| self.states).collect()
    }

    fn view(&self, context: &Context, view: &View<'_>, account: &Account, locks: &Snapshot) -> Result<Value> {
        let mut shown = account.view(&view.grants);
        if self.factors {
            shown["factors"] = json!(account.factors);
        }
        if self.states {
            let mut lock = None;
            for counter in account.sign_in_counters() {
                lock = lock.max(lock_of(&locks.get_or_default(&counter)?, context.now));
            }
            let block = locks.get_or_default::<Tally>(&ItemId::guesses(&account.id))?.blocked_until;
            shown["states"] = json!({
                "invited": account.is_invited(),
                "locked": lock.is_some(),
                "lockedUntil": if let Some(Lock::Until(until)) = lock { Some(until.to_string()) } else { None },
                "blockedUntil": block.filter(|&until| until > context.now).map(|until| until.to_string()),
                "hasPassword": account.has_password,
                "linked": account.identity.is_some(),
                "ownedAgencies": account.owned_agencies,
                "createdAt": account.created_at.to_string(),
            });
        }
        Ok(shown)
    }
}
