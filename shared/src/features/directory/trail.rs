//! The audit trail, and what its reader needs to make sense of it: who is behind an id, and what can be filtered for.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::view::View;
use crate::base::input::{Email, Id, Search};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Account, Agency, Among, AuditFilter, AuditRecord, Card, Settings, Upkeep};
use crate::store::{ItemId, Page, Paging, Snapshot};

pub async fn audit(context: &Context) -> Result<Page<Value>> {
    let (view, _) = open(context, Vec::new()).await?;
    let filter = AuditFilter::parse(|name| context.request.query(name))?;
    let with_names = match context.request.query("with") {
        Some(other) if other != "names" => return Err(Error::invalid("with", "must be names")),
        given => given.is_some(),
    };
    let page = context.services.audit_trail(&filter, &context.request.paging()?).await?;
    let names = if with_names { Some(names(context, &view, &page).await?) } else { None };
    Ok(page.map(|record| {
        let mut shown = record.view_for(&view.grants);
        if let Some(names) = &names {
            let named = |id: Id| Some((id.to_string(), names.get(&id)?.clone()));
            shown["names"] = Value::Object(record.mentions().into_iter().filter_map(named).collect());
        }
        shown
    }))
}

/// Those who have an account, and those who had one.
pub async fn people(context: &Context) -> Result<Page<Value>> {
    let (_, snapshot) = open(context, vec![ItemId::upkeep()]).await?;
    let (search, paging) = (Search::new(context.request.query("q").unwrap_or_default()), context.request.paging()?);
    if let Some(given) = context.request.query("deleted") {
        if !given.eq_ignore_ascii_case("true") {
            return Err(Error::invalid("deleted", "must be true, or left out"));
        }
        let cards = context.services.the_deleted(&search, &Upkeep::of(&snapshot)?, &paging).await?;
        return Ok(cards.map(|card| card.view(true)));
    }
    let address = context.request.query("q").and_then(|text| Email::parse(text).ok());
    if let Some(email) = address.as_ref().filter(|_| paging.cursor.is_some() && !paging.is_in(Card::LIST)) {
        return former_holders(context, email, &paging).await;
    }
    let cards = context.services.cards(&search, Among::All, &paging).await?;
    if let Some(email) = address.filter(|_| paging.cursor.is_none() && cards.end().is_none()) {
        return former_holders(context, &email, &paging).await;
    }
    let accounts = context.services.accounts_on(&cards).await?;
    cards.sift(|card: Card| {
        let account = accounts.get::<Account>(&ItemId::account(&card.account_id))?;
        Ok(Some(account.map_or_else(|| card.view(true), |account| account.card().view(false))))
    })
}

/// For a whole address that is on nobody's card.
async fn former_holders(context: &Context, email: &Email, paging: &Paging) -> Result<Page<Value>> {
    let ids = context.services.former_holders(email, paging).await?;
    let mut people = context.services.people(&ids.items().cloned().collect()).await?;
    ids.sift(|id| Ok(people.remove(&id)))
}

pub async fn person(context: &Context) -> Result<Value> {
    open(context, Vec::new()).await?;
    let id = context.path_id()?;
    context.services.people(&[id.clone()].into()).await?.remove(&id).ok_or_else(|| Error::not_found("person", id))
}

/// Only their names, because the rest of a custom action is a setting.
pub async fn custom_actions(context: &Context) -> Result<Page<Value>> {
    let (_, snapshot) = open(context, vec![ItemId::settings()]).await?;
    let names = Settings::of(&snapshot)?.custom_actions.into_keys().collect();
    Ok(Page::of("actions", names, Id::to_string, None)?.map(|name| json!({"name": name})))
}

async fn open(context: &Context, also: Vec<ItemId>) -> Result<(View<'_>, Snapshot)> {
    let (view, snapshot) = View::open(context, also).await?;
    view.require("audit:view").map(|()| (view, snapshot))
}

async fn names(context: &Context, view: &View<'_>, page: &Page<AuditRecord>) -> Result<BTreeMap<Id, Value>> {
    let ids = BTreeSet::from_iter(page.items().flat_map(AuditRecord::mentions));
    let with_prefix = |prefix| ids.iter().filter(move |id| id.as_str().starts_with(prefix));
    let mut names = context.services.people(&with_prefix("usr_").cloned().collect()).await?;
    let items = Vec::from_iter(with_prefix("agc_").map(ItemId::agency));
    let agencies = context.services.store.read(items.clone()).await?;
    for item in &items {
        let agency = agencies.get::<Agency>(item)?.filter(|agency| view.sees(agency));
        names.extend(agency.map(|agency| (agency.id.clone(), json!({"id": agency.id, "name": agency.name}))));
    }
    Ok(names)
}
