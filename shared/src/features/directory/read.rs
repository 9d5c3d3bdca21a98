//! The routes that only read, but for those about users and about the trail.

use serde_json::{Value, json};

use super::view::View;
use crate::base::input::Id;
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Agency, Entry, EventSetup, Gemini, Key, MailEvent, Settings, State};
use crate::store::{Index, ItemId, Listing, Page};

pub async fn me(context: &Context) -> Result<Value> {
    let (view, snapshot) = View::open(context, vec![ItemId::settings()]).await?;
    let (mut answer, settings) = (json!(view.grants), Settings::of(&snapshot)?);
    if !settings.rules().is_empty() {
        answer["hasRules"] = json!(true);
        answer["isApprover"] = json!(settings.is_approver(&view.caller.account.id));
    }
    answer["user"] = view.caller.account.view(&view.grants);
    answer["viewAs"] = json!(view.view_as);
    answer["canViewAs"] = json!(view.may_view_as());
    answer["roles"] = json!(context.policy().role_names());
    answer["manageableRoles"] = json!(view.manageable_roles());
    answer["idleSeconds"] = json!(view.caller.session()?.idle_limit());
    Ok(answer)
}

pub async fn agencies(context: &Context) -> Result<Page<Value>> {
    let (view, _) = View::open(context, Vec::new()).await?;
    let store = &context.services.store;
    let owner = context.request.query("owner").map(|text| Id::from_field("owner", text)).transpose()?;
    let is_wanted = |agency: &Agency| view.sees(agency) && owner.as_ref().is_none_or(|owner| *owner == agency.owner_id);
    let listing = match view.sees_only_own_agencies().then_some(&view.caller.account.id).or(owner.as_ref()) {
        Some(owner) => Listing::single("agencies", Index::Owner, Agency::owned_by(owner)),
        None => Listing::sharded("agencies", Index::Kind, Agency::LIST),
    };
    let mut page = store.page(listing, &context.request.paging()?, is_wanted).await?;
    if !view.sees_all_agencies() {
        // The index may still show an agency that has just been given to someone else.
        let snapshot = store.read(Vec::from_iter(page.items().map(|agency| ItemId::agency(&agency.id)))).await?;
        page = page.sift(|listed| Ok(snapshot.get(&ItemId::agency(&listed.id))?.filter(is_wanted)))?;
    }
    Ok(page.map(|agency| agency.view(&view.grants)))
}

pub async fn agency(context: &Context) -> Result<Value> {
    let id = context.path_id();
    let (view, snapshot) = View::open(context, id.iter().map(ItemId::agency).collect()).await?;
    match Agency::find(&snapshot, &id?)? {
        agency if view.sees(&agency) => Ok(agency.view(&view.grants)),
        agency => Err(Error::not_found("agency", agency.id)),
    }
}

pub async fn gemini(context: &Context) -> Result<Value> {
    let (view, snapshot) = View::open(context, vec![ItemId::gemini()]).await?;
    view.require("config:manage")?;
    Ok(snapshot.get_or_default::<Gemini>(&ItemId::gemini())?.view())
}

pub async fn outbox(context: &Context) -> Result<Page<Value>> {
    let (view, _) = View::open(context, Vec::new()).await?;
    view.require("audit:view")?;
    let state = context.request.query("state").map(|text| State::from_field("state", text)).transpose()?;
    let is_wanted = |entry: &Entry| state.is_none_or(|state| entry.state == state);
    Ok(context
        .services
        .store
        .page(Entry::listing(), &context.request.paging()?, is_wanted)
        .await?
        .map(|entry| entry.view()))
}

pub async fn settings(context: &Context) -> Result<Value> {
    let (view, snapshot) = View::open(context, vec![ItemId::settings()]).await?;
    view.require("settings:manage")?;
    Ok(Settings::of(&snapshot)?.view())
}

pub async fn keys(context: &Context) -> Result<Page<Value>> {
    let (view, _) = View::open(context, Vec::new()).await?;
    view.require("settings:manage")?;
    Ok(context
        .services
        .store
        .page(Key::listing(), &context.request.paging()?, |_| true)
        .await?
        .map(|key: Key| key.view()))
}

/// What the stack was told of the pages and proxies around it, so that `countersign smoke` can try them.
pub async fn deployment(context: &Context) -> Result<Value> {
    let (view, _) = View::open(context, Vec::new()).await?;
    view.require("settings:manage")?;
    let config = &context.services.config;
    Ok(json!({"siteUrl": config.site_url, "allowedOrigins": config.cors_origins, "clientAddress": context.ip}))
}

pub async fn mail_events(context: &Context) -> Result<Page<Value>> {
    let items = MailEvent::ALL.map(MailEvent::template_item).into_iter().chain([ItemId::settings()]);
    let (view, snapshot) = View::open(context, items.collect()).await?;
    view.require("settings:manage")?;
    let page = Page::of("mails", MailEvent::ALL.into(), |event| event.key(), context.request.query("cursor"))?;
    page.sift(|event| Ok(Some(EventSetup::of(&snapshot, event)?.view())))
}
