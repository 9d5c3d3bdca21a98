//! Clerk's Backend API. Only the answers that Clerk documents as being about the person are taken
//! so; every other one is our trouble, and costs them nothing.

use http::Method;
use serde_json::{Value, json};

use super::client::unavailable;
use super::issuer::Provider;
use crate::base::input::{Email, Name, Password};
use crate::base::{Code, Error, Result};
use crate::model::{Account, Identity};

/// Clerk's record of a user.
pub(crate) struct User(Value);

struct Answer {
    status: u16,
    retry_after: Option<u64>,
    body: Value,
}

/// Whether Clerk holds this account's password and record.
pub(crate) fn knows(provider: Option<&Provider>, account: &Account) -> bool {
    account.identity.as_ref().is_some_and(|identity| serving(provider, identity).is_some())
}

/// `None` for an account that is not Clerk's.
pub(crate) async fn user(provider: Option<&Provider>, account: &Account) -> Result<Option<User>> {
    let Some(identity) = account.identity.as_ref().filter(|_| knows(provider, account)) else { return Ok(None) };
    let answer = call(provider, Method::GET, identity, None).await?;
    match &answer.body {
        body if answer.status != 200 || !body["password_enabled"].is_boolean() => Err(answer.into_error()),
        body if ["banned", "locked", "deprovisioned"].iter().any(|flag| body[flag] == true) => {
            Err(Error::forbidden("Your identity provider has locked this account."))
        }
        _ => Ok(Some(User(answer.body))),
    }
}

/// Brings `has_password` and `providers` up to date. The address stays as it is.
pub(crate) async fn consult(provider: Option<&Provider>, account: &mut Account) -> Result<Option<User>> {
    let user = user(provider, account).await?;
    match &user {
        Some(user) => user.describe(account),
        // Once Clerk's key is taken away, a password that it holds cannot be checked.
        None => account.has_password = account.has_local_password(),
    }
    Ok(user)
}

/// `None` if the user has no password there.
pub(crate) async fn check_password(
    provider: Option<&Provider>,
    identity: &Identity,
    password: &Password,
) -> Result<Option<bool>> {
    let body = json!({"password": password.0.expose()});
    let answer = call(provider, Method::POST, identity, Some(("verify_password", body))).await?;
    match (answer.status, answer.code()) {
        (200, _) if answer.body["verified"] == true => Ok(Some(true)),
        (422, "incorrect_password") => Ok(Some(false)),
        (400, "no_password_set") => Ok(None),
        _ => Err(answer.into_error()),
    }
}

/// A user who is gone already counts as deleted.
pub(crate) async fn delete_user(provider: Option<&Provider>, identity: &Identity) -> Result<()> {
    let answer = call(provider, Method::DELETE, identity, None).await?;
    if answer.status == 200 || answer.is_gone() { Ok(()) } else { Err(answer.into_error()) }
}

impl User {
    /// Fills in a new account.
    pub fn introduce(&self, account: &mut Account) {
        if let Some(email) = self.address() {
            account.email = email;
        }
        account.name = self.name().unwrap_or_else(|| Name::from_email(&account.email));
        self.describe(account);
    }

    /// The primary one, if it is verified.
    pub fn address(&self) -> Option<Email> {
        let is_primary = |entry: &&Value| entry["id"] == self.0["primary_email_address_id"];
        let primary = self.list("email_addresses").find(is_primary);
        let verified = primary.filter(|entry| entry["verification"]["status"] == "verified");
        Email::parse(verified?["email_address"].as_str()?).ok()
    }

    pub fn name(&self) -> Option<Name> {
        Name::parse(&["first_name", "last_name"].map(|part| self.0[part].as_str().unwrap_or_default()).join(" ")).ok()
    }

    fn describe(&self, account: &mut Account) {
        account.has_password = self.0["password_enabled"] == true;
        let providers = self.list("external_accounts").filter_map(|external| external["provider"].as_str());
        account.providers = providers.map(|provider| provider.trim_start_matches("oauth_").to_owned()).collect();
    }

    fn list(&self, field: &str) -> impl Iterator<Item = &Value> {
        self.0[field].as_array().into_iter().flatten()
    }
}

impl Answer {
    fn code(&self) -> &str {
        self.body["errors"][0]["code"].as_str().unwrap_or_default()
    }

    fn is_gone(&self) -> bool {
        (self.status, self.code()) == (404, "resource_not_found")
    }

    fn into_error(self) -> Error {
        if self.is_gone() {
            return Error::new(Code::Unauthorized, "Your identity provider no longer knows this account.");
        }
        let hint = if self.status == 401 { "; check CLERK_SECRET_KEY" } else { "" };
        unavailable(format!("Clerk answered {} {:.64}{hint}", self.status, self.code()))
            .retry_after(self.retry_after.unwrap_or(5).clamp(1, 3600))
    }
}

fn serving<'a>(provider: Option<&'a Provider>, identity: &Identity) -> Option<&'a Provider> {
    provider.filter(|provider| provider.clerk_key.is_set() && provider.issuer == identity.issuer)
}

async fn call(
    provider: Option<&Provider>,
    method: Method,
    identity: &Identity,
    post: Option<(&str, Value)>,
) -> Result<Answer> {
    let provider = serving(provider, identity).ok_or_else(|| unavailable("Clerk is not configured for this issuer"))?;
    let mut url = provider.clerk_url.clone();
    (url.path_segments_mut().map_err(|()| Error::internal("CLERK_API_URL has no path"))?.pop_if_empty())
        .extend(["users", &identity.subject].into_iter().chain(post.as_ref().map(|(path, _)| *path)));
    let key = provider.clerk_key.current().await.map_err(unavailable)?;
    let response = provider.http.send(method, &url, Some(&key), post.as_ref().map(|(_, body)| body)).await?;
    let retry_after = response.headers().get("retry-after").and_then(|value| value.to_str().ok()?.parse().ok());
    let status = response.status().as_u16();
    let body = serde_json::from_slice(response.body()).unwrap_or_default();
    Ok(Answer { status, retry_after, body })
}
