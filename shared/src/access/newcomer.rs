//! The account of someone whom the provider knows and the table does not, and its first real address.

use serde_json::json;

use super::caller::Caller;
use crate::base::input::{Email, Id, Name};
use crate::base::{Error, Result, Timestamp};
use crate::http::Context;
use crate::model::{Account, EmailClaim, Event, Identity, Link, Role};
use crate::provider::{Vouched, clerk};
use crate::store::Transaction;

/// The account that a subject without a link would get. It is the same on every request.
pub(crate) fn newcomer(vouched: &Vouched, now: Timestamp) -> Result<Account> {
    let name = vouched.identity.digest().as_str()[..32].to_owned();
    let email = vouched.email.clone().map_or_else(|| Email::placeholder(&name), Ok)?;
    let mut account = Account::new(email, vouched.name.clone(), Role::user(), now);
    account.id = Id::derived("usr", &vouched.identity.digest());
    account.identity = Some(vouched.identity.clone());
    Ok(account)
}

/// Stores a newcomer's account, and returns its id. An address never leads to an account that exists already.
pub(super) async fn store_newcomer(context: &Context, mut account: Account, identity: &Identity) -> Result<Id> {
    let services = &context.services;
    if let Some(user) = clerk::user(services.provider(), &account).await? {
        user.introduce(&mut account);
    }
    let snapshot =
        services.store.read(EmailClaim::reads(&account.email).into_iter().chain([identity.item_id()])).await?;
    if snapshot.get::<Link>(&identity.item_id())?.is_some() {
        // Linked meanwhile, and perhaps to another account.
        return Err(Error::stale());
    }
    // A parallel first request may have claimed the address for this very account.
    if EmailClaim::find(&snapshot, &account.email)?.is_some_and(|claim| claim.account_id != account.id) {
        return Err(Error::forbidden(
            "An account with your address exists. Ask the operator to run `countersign link`.",
        ));
    }
    let record = context.audit(Event::AccountLinked).by(&account.id).on_user(&account.id);
    let details = json!({"issuer": identity.issuer, "subject": identity.subject, "email": account.email});
    services.commit(Transaction::of(account.creation()?), record.details(details)).await?;
    Ok(account.id)
}

/// Gives an account that has only a placeholder the address that its provider has since verified, if that is free.
/// What the request has read is then stale, so it starts again.
pub(crate) async fn replace_placeholder(
    context: &Context,
    caller: &Caller,
    email: &Email,
    name: Option<&Name>,
) -> Result<()> {
    let (services, account) = (&context.services, &caller.account);
    if !account.takes_an_address_from_its_session(context.policy())
        || caller.require_in_person().is_err()
        || EmailClaim::find(&services.store.read(EmailClaim::reads(email)).await?, email)?.is_some()
    {
        return Ok(());
    }
    let mut transaction = Transaction::of(caller.standing(context.now));
    let name = match account.name.as_str() == account.email.local_part() {
        true => name.cloned().unwrap_or_else(|| Name::from_email(email)),
        false => account.name.clone(),
    };
    transaction.extend(account.claiming(email, &name)?);
    transaction.add(account.unchanged().set("hasAddressFromSession", true));
    let record = context.audit(Event::EmailChanged).by(&account.id).on_user(&account.id);
    let details = json!({"oldEmail": account.email, "newEmail": email, "verifiedBy": "provider"});
    services.commit(transaction, record.details(details)).await?;
    Err(Error::stale())
}
