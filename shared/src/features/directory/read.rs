//! The routes that only read.

use serde_json::{Value, json};

use super::view::View;
use crate::base::input::{Email, Id};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Account, Agency, AuditFilter, Entry, EventSetup, Gemini, Key, MailEvent, Settings};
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

pub async fn users(context: &Context) -> Result<Page<Value>> {
    let (view, _) = View::open(context, Vec::new()).await?;
    view.require("users:manage")?;
    let (request, paging) = (&context.request, context.request.paging()?);
    let exact = request.query("address").map(|text| Email::from_field("address", text)).transpose()?;
    let beginnings = Email::beginnings(request.query("address").or(request.query("email")).unwrap_or_default());
    if beginnings.first().is_some_and(|normal| normal.len() > 254) {
        return Err(Error::invalid("email", "must be at most 254 bytes long"));
    }
    // The account that holds an address is never an application's user.
    let is_wanted =
        |account: &Account| exact.as_ref().is_none_or(|email| *email == account.email && account.app.is_none());
    let mut page = Page { items: Vec::new(), next_cursor: None };
    // The other spellings are those that the first release stored, and are tried only if nobody is found.
    for beginning in beginnings {
        let listing = Listing::sharded("users", Index::Kind, Account::LIST).starting_with(beginning);
        page = context.services.store.page(listing, &paging, is_wanted).await?;
        if !page.items.is_empty() || page.next_cursor.is_some() {
            break;
        }
    }
    let show = showing(context, &view)?;
    Ok(page.map(|account| show(&account)))
}

pub async fn user(context: &Context) -> Result<Value> {
    let id = context.path_id();
    let (view, snapshot) = View::open(context, id.iter().map(ItemId::account).collect()).await?;
    if id.as_ref().ok() != Some(&view.caller.account.id) {
        view.require("users:manage")?;
    }
    Ok(showing(context, &view)?(&Account::find(&snapshot, &id?)?))
}

/// `with=factors` is for whoever writes a rule, who must know who could vote.
fn showing(context: &Context, view: &View<'_>) -> Result<impl Fn(&Account) -> Value> {
    let with_factors = match context.request.query("with") {
        None => false,
        Some("factors") => true,
        Some(_) => return Err(Error::invalid("with", "must be factors")),
    };
    Ok(move |account: &Account| {
        let mut shown = account.view(&view.grants);
        if with_factors {
            shown["factors"] = json!(account.factors);
        }
        shown
    })
}

pub async fn agencies(context: &Context) -> Result<Page<Value>> {
    let (view, _) = View::open(context, Vec::new()).await?;
    let store = &context.services.store;
    let listing = match view.sees_only_own_agencies() {
        true => Listing::single("agencies", Index::Owner, Agency::owned_by(&view.caller.account.id)),
        false => Listing::sharded("agencies", Index::Kind, Agency::LIST),
    };
    let mut page = store.page(listing, &context.request.paging()?, |agency| view.sees(agency)).await?;
    if !view.sees_all_agencies() {
        // The index may still show an agency that has just been given to someone else.
        let ids: Vec<Id> = page.items.drain(..).map(|agency| agency.id).collect();
        let snapshot = store.read(ids.iter().map(ItemId::agency)).await?;
        for id in &ids {
            page.items.extend(snapshot.get(&ItemId::agency(id))?.filter(|agency| view.sees(agency)));
        }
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

pub async fn audit(context: &Context) -> Result<Page<Value>> {
    let (view, _) = View::open(context, Vec::new()).await?;
    view.require("audit:view")?;
    let filter = AuditFilter::parse(|name| context.request.query(name))?;
    Ok(context.services.audit_trail(&filter, &context.request.paging()?).await?.map(|record| {
        let mut record = record.view();
        view.grants.redact(&mut record["details"]);
        record
    }))
}

pub async fn outbox(context: &Context) -> Result<Page<Value>> {
    let (view, _) = View::open(context, Vec::new()).await?;
    view.require("audit:view")?;
    Ok(context.services.store.page(Entry::listing(), &context.request.paging()?, |_| true).await?.map(Entry::view))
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
    let items = MailEvent::ALL.iter().map(|&event| Ok(EventSetup::of(&snapshot, event)?.view()));
    Ok(Page { items: items.collect::<Result<_>>()?, next_cursor: None })
}
