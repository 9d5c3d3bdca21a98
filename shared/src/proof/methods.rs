//! The server decides how an account may prove itself. The client cannot choose a weaker way.

use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::audience::Audience;
use crate::access::{Caller, authenticate_reader, replace_placeholder};
use crate::base::input::Email;
use crate::base::{Code, Error, Result};
use crate::http::Context;
use crate::model::{Account, Method, Policy, Settings};
use crate::provider::clerk;
use crate::store::ItemId;

pub(super) fn allowed_methods(account: &Account, settings: &Settings, policy: &Policy) -> Vec<Method> {
    if !account.factors.is_empty() {
        return account.factors.clone();
    }
    // Typing an address can neither switch the codes back on nor add a factor, so it does not count as another
    // method. Anyone else can set a password by mail, which a linked account or an application's user cannot.
    let has_nothing_else = !account.has_password
        && (policy.is_admin(&account.role) || account.identity.is_some() || account.app.is_some());
    let has_address = account.has_an_address_fit_for(&account.role, policy);
    // Nothing that a ticket can do accepts it.
    let may_type_address = !account.has_password && account.app.is_none() && settings.allow_email_confirmation;
    let candidates = [
        (Method::Password, account.has_password),
        (Method::EmailCode, has_address && (settings.email_codes_active || has_nothing_else)),
        (Method::EmailConfirmation, has_address && may_type_address),
    ];
    candidates.into_iter().filter_map(|(method, allowed)| allowed.then_some(method)).collect()
}

/// Clerk is asked only where the answer turns on whether it holds a password.
pub(super) async fn require_allowed(
    method: Method,
    context: &Context,
    caller: &Caller,
    settings: &Settings,
) -> Result<()> {
    caller.require_in_person()?;
    let mut account = caller.account.clone();
    match method {
        // Checking the password finds out.
        Method::Password => {
            account.has_password = account.has_local_password() || clerk::knows(context.services.provider(), &account);
        }
        Method::EmailCode if settings.email_codes_active => {}
        Method::EmailCode | Method::EmailConfirmation => {
            clerk::consult(context.services.provider(), &mut account).await?;
        }
        Method::Passkey | Method::Totp | Method::RecoveryCode => {}
    }
    require_among(method, &allowed_methods(&account, settings, context.policy()))
}

pub(super) fn require_among(method: Method, allowed: &[Method]) -> Result<()> {
    if allowed.contains(&method) {
        return Ok(());
    }
    let message = "This account cannot re-authenticate that way. Use one of `methods`.";
    Err(Error::new(Code::MethodNotAllowed, message).with("methods", json!(allowed)))
}

pub async fn detect(context: &Context, audience: Audience) -> Result<Value> {
    let (caller, snapshot) = authenticate_reader(context, |_| vec![ItemId::settings()]).await?;
    audience.admit(&caller, context.policy())?;
    let mut account = caller.account.clone();
    if let Some(user) = clerk::consult(context.services.provider(), &mut account).await?
        && let Some(email) = user.address()
    {
        replace_placeholder(context, &caller, &email, user.name().as_ref()).await?;
    }
    if (account.has_password, &account.providers) != (caller.account.has_password, &caller.account.providers) {
        // Kept for a challenge, which no decision rests on.
        let write =
            account.unchanged().set("hasPassword", account.has_password).set_record("providers", &account.providers)?;
        context.services.store.update::<IgnoredAny>(write).await?;
    }
    let mut methods = allowed_methods(&account, &Settings::of(&snapshot)?, context.policy());
    let is_for_voting = caller.pass().is_some_and(|pass| pass.is_approvers());
    methods.retain(|method| caller.require_in_person().is_ok() && (method.can_vote() || !is_for_voting));
    Ok(detection(&account, &methods))
}

/// What `detect` would answer, without the methods that this action does not accept. Few functions may ask Clerk, so
/// where it would be asked this is its last known word, and is marked `provisional`. So is an `offered` address, which
/// may turn out to be taken.
pub(crate) fn detection_from_the_table(
    context: &Context,
    account: &Account,
    offered: Option<&Email>,
    settings: &Settings,
    accepts: impl Fn(Method) -> bool,
) -> Value {
    let is_clerks = clerk::knows(context.services.provider(), account);
    let has_password = account.has_local_password() || is_clerks && account.has_password;
    let account = Account { has_password, email: offered.unwrap_or(&account.email).clone(), ..account.clone() };
    let mut methods = allowed_methods(&account, settings, context.policy());
    methods.retain(|&method| accepts(method));
    let mut answer = detection(&account, &methods);
    if (is_clerks || offered.is_some()) && account.factors.is_empty() {
        answer["provisional"] = json!(true);
    }
    answer
}

fn detection(account: &Account, methods: &[Method]) -> Value {
    json!({
        "authMethod": methods.first(),
        "methods": methods,
        "hasPassword": account.has_password,
        "providers": account.providers,
        "email": account.email,
    })
}
