//! Writes that need no token: they destroy nothing, because the audit record keeps the old values.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::access::{Caller, authenticate};
use crate::base::input::{Attributes, Id, Name, Object};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Account, Agency, Event, Grants, difference};
use crate::store::{Condition, ItemId, Transaction, Write};

/// Keeps an item, and an audit record with its old and new values, well inside DynamoDB's 400 KB.
const MAX_ATTRIBUTE_BYTES: usize = 64 * 1024;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct NewAgency {
    name: Name,
    attributes: Option<Object>,
    owner_id: Option<Id>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    name: Option<Name>,
    /// Attributes that are left out keep their value, and `null` removes one.
    attributes: Option<Object>,
}

pub async fn create_agency(context: &Context) -> Result<Value> {
    let input = context.request.json::<NewAgency>();
    let (caller, snapshot) =
        authenticate(context, |_| input.iter().flat_map(|input| &input.owner_id).map(ItemId::account).collect())
            .await?;
    let policy = context.policy();
    caller.require(policy, "agencies:create")?;
    let input = input?;
    let owner_id = input.owner_id.unwrap_or_else(|| caller.account.id.clone());
    if owner_id != caller.account.id {
        caller.require(policy, "agencies:manage")?;
    }
    let attributes =
        merged(context.grants(&caller.account), &Attributes::default(), input.attributes.unwrap_or_default())?;
    let owner = Account::find(&snapshot, &owner_id)?;
    let agency = Agency { id: Id::random("agc"), name: input.name, owner_id, attributes, renamed: None };
    let details = Some(agency.on_record());
    commit(context, &caller, agency.creation(&owner)?, (Event::AgencyCreated, "agency", &agency.id), details).await?;
    Ok(agency.view(context.grants(&caller.account)))
}

pub async fn edit_agency(context: &Context) -> Result<Value> {
    let id = context.path_id();
    let (caller, snapshot) = authenticate(context, |_| id.iter().map(ItemId::agency).collect()).await?;
    caller.require(context.policy(), "agencies:manage")?;
    let (id, edit) = (id?, Edit::parse(context)?);
    let mut agency = Agency::find(&snapshot, &id)?;
    let old_name = agency.name.clone();
    let (write, details) =
        edit.apply(context.grants(&caller.account), ItemId::agency(&id), &mut agency.name, &mut agency.attributes)?;
    let write = agency.noting_rename(write, old_name, context.now)?;
    commit(context, &caller, [write.ordered_by(agency.order())], (Event::AgencyUpdated, "agency", &id), details)
        .await?;
    Ok(agency.view(context.grants(&caller.account)))
}

pub async fn edit_user(context: &Context) -> Result<Value> {
    let id = context.path_id();
    let (caller, snapshot) = authenticate(context, |_| id.iter().map(ItemId::account).collect()).await?;
    let policy = context.policy();
    let is_own = id.as_ref().ok() == Some(&caller.account.id);
    if !is_own {
        caller.require(policy, "users:manage")?;
    }
    let (id, edit) = (id?, Edit::parse(context)?);
    let mut account = Account::find(&snapshot, &id)?;
    if !is_own {
        policy.require_power_over(&caller.account.role, &account.role)?;
    }
    let renaming = edit.name.as_ref().filter(|&name| *name != account.name);
    let cards = renaming.map(|name| account.known_as(&account.email, name)).transpose()?.unwrap_or_default();
    let (write, details) =
        edit.apply(context.grants(&caller.account), ItemId::account(&id), &mut account.name, &mut account.attributes)?;
    let writes = [write, account.unchanged()].into_iter().chain(cards);
    commit(context, &caller, writes, (Event::UserUpdated, "user", &id), details).await?;
    Ok(account.view(context.grants(&caller.account)))
}

impl Edit {
    fn parse(context: &Context) -> Result<Self> {
        match context.request.json()? {
            Self { name: None, attributes: None } => Err(Error::invalid("name", "or `attributes` is required")),
            edit => Ok(edit),
        }
    }

    /// The write holds only if the old values are still there, so the audit record is true.
    fn apply(
        self,
        grants: &Grants,
        item: ItemId,
        name: &mut Name,
        attributes: &mut Attributes,
    ) -> Result<(Write, Option<Value>)> {
        let write = Write::on(item)
            .only_if(Condition::equals("name", &*name))
            .only_if(Condition::equals("attributes", String::from(attributes.clone())));
        let old = json!({"name": name, "attributes": attributes.0});
        *attributes = merged(grants, attributes, self.attributes.unwrap_or_default())?;
        *name = self.name.unwrap_or_else(|| name.clone());
        let details = difference(&old, &json!({"name": name, "attributes": attributes.0}));
        Ok((write.set("name", &*name).set("attributes", String::from(attributes.clone())), details))
    }
}

/// Nobody writes a field that they cannot read, be it by name or by replacing what holds it.
fn merged(grants: &Grants, current: &Attributes, changes: Object) -> Result<Attributes> {
    let mut attributes = current.clone();
    for (name, value) in changes {
        let replaced = attributes.0.remove(&name);
        if let Some(field) = grants.first_hidden(&json!({&name: [&value, &replaced]})) {
            return Err(Error::forbidden(format!("Your role may not read or write the field `{field}`.")));
        }
        if !value.is_null() {
            attributes.0.insert(name, value);
        }
    }
    match String::from(attributes.clone()).len() > MAX_ATTRIBUTE_BYTES {
        true => Err(Error::invalid("attributes", "would be larger than 64 KiB in all")),
        false => Ok(attributes),
    }
}

/// Without `details` nothing would change, and nothing is recorded.
async fn commit(
    context: &Context,
    caller: &Caller,
    writes: impl IntoIterator<Item = Write>,
    about: (Event, &str, &Id),
    details: Option<Value>,
) -> Result<()> {
    let Some(details) = details else {
        context.note_activity().await;
        return Ok(());
    };
    let (event, target_type, target) = about;
    let record = context.audit(event).by(&caller.account.id).target(Some(target_type), Some(target)).details(details);
    Ok(context.services.commit(Transaction::of(writes.into_iter().chain(caller.standing(context.now))), record).await?)
}
