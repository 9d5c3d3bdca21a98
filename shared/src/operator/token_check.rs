//! What a stack would make of a provider's token. The verdict comes from the functions' own checks, and nothing is
//! written.

use crate::access::{ProviderSession, State, admits, newcomer};
use crate::base::input::Email;
use crate::base::{Clock, Code, ConfigError, Env, Error, Result, Secret};
use crate::effects::Services;
use crate::model::{Account, EmailClaim, Link, Status};
use crate::platform::{Aws, ManagedSecret};
use crate::provider::advice::{Advice, Reading, note};
use crate::provider::{Provider, UNKNOWN_KEY, Vouched, clerk};
use crate::store::{ItemId, Store};

pub struct TokenCheck<'a> {
    token: &'a Secret,
    reading: Reading<'a>,
    /// `None` until both an issuer and an audience are set. No URL is taken from the token.
    provider: Option<Provider>,
}

/// Each text is a phrase for the operator.
pub struct Findings {
    pub refusal: Option<String>,
    /// Known once the token's signature and audience are good.
    pub account: Option<String>,
    pub address: Result<Email, String>,
    pub session: String,
    pub advice: Vec<Advice>,
}

impl<'a> TokenCheck<'a> {
    /// `None` if the token is no signed JWT. `aws` is for Clerk's key.
    pub fn new(env: &'a Env, aws: Option<&Aws>, token: &'a Secret) -> Result<Option<Self>, ConfigError> {
        let clerk_key = ManagedSecret::within_reach(Provider::CLERK_KEY, env, aws, &Clock::default())?;
        let provider = match env.get("OIDC_ISSUER").and(env.get("OIDC_AUDIENCES")) {
            Some(_) => Provider::from_env(env, clerk_key)?,
            None => None,
        };
        Ok(Reading::of(env, token)?.map(|reading| Self { token, reading, provider }))
    }

    /// Without a table, everyone counts as new.
    pub async fn run(&self, table: Option<&Services>) -> Result<Findings> {
        let (reading, now) = (&self.reading, Clock::default().now());
        let mut findings = Findings {
            refusal: None,
            account: None,
            address: reading.address(),
            session: reading.session(),
            advice: Vec::new(),
        };
        let vouched = match &self.provider {
            Some(provider) => provider.vouch(self.token, now).await,
            None => Err(Error::new(Code::Unauthorized, "An issuer and an audience must be set.")),
        };
        match vouched {
            Ok(vouched) => {
                let account = newcomer(&vouched, now)?;
                self.find_account(&vouched, account, table.map(|table| &table.store), &mut findings).await?;
                if vouched.is_expired {
                    findings.refusal.get_or_insert("The token has expired. A fresh one would be accepted.".to_owned());
                }
                let impersonated = "The session is impersonated (`act`), so it cannot re-authenticate.";
                findings.advice.extend(vouched.impersonator.is_some().then(|| note(impersonated)));
            }
            Err(error) => {
                let lacks_key = error.is(Code::ProviderUnavailable) || error.0.message.contains(UNKNOWN_KEY);
                findings.advice = reading.to_be_accepted(lacks_key);
                findings.refusal = Some(said(&error));
            }
        }
        if findings.address.is_err() {
            findings.advice.extend(reading.to_give_an_address());
        }
        findings.advice.extend(reading.to_keep_a_session().into_iter().chain(reading.warning()));
        Ok(findings)
    }

    async fn find_account(
        &self,
        vouched: &Vouched,
        mut new: Account,
        store: Option<&Store>,
        findings: &mut Findings,
    ) -> Result<()> {
        match clerk::user(self.provider.as_ref(), &new).await {
            Ok(user) => user.iter().for_each(|user| user.introduce(&mut new)),
            Err(error) => findings.refusal = Some(said(&error)),
        }
        if !new.email.is_placeholder() {
            findings.address = Ok(new.email.clone());
        }
        let subject = &vouched.identity.subject;
        let Some(store) = store else {
            findings.account =
                Some(format!("the one linked to the subject {subject}, or else a new `user`, {}", new.id));
            return Ok(());
        };
        let first = store.read([ProviderSession::first_reads(vouched), EmailClaim::reads(&new.email)].concat()).await?;
        let link = first.get::<Link>(&vouched.identity.item_id())?.map(|link| link.account_id);
        let id = link.as_ref().unwrap_or(&new.id);
        let is_taken = EmailClaim::find(&first, &new.email)?.is_some_and(|claim| claim.account_id != *id);
        let session = ProviderSession::of(id, vouched, &first)?;
        let snapshot = store.read([session.reads(), vec![ItemId::account(id)]].concat()).await?;
        let has_ended = matches!(session.state(&snapshot)?, State::Ended);
        let account = snapshot.get::<Account>(&ItemId::account(id))?.filter(|_| link.is_some());
        let refusal = match &account {
            None if link.is_some() => Some("The subject's account was deleted. See `countersign link --replace`."),
            None if is_taken => {
                Some("An account has this address, and is not linked to the subject. See `countersign link`.")
            }
            Some(account) if account.status != Status::Active => Some("The account is deactivated or suspended."),
            Some(account) if !admits(account, vouched) => Some("The account's sessions, or its link, have been ended."),
            _ => has_ended.then_some("The session has been ended here."),
        };
        findings.refusal = findings.refusal.take().or(refusal.map(str::to_owned));
        findings.account = Some(match &account {
            Some(account) => format!("{id}, with the role `{}`, linked to the subject {subject}", account.role),
            None if link.is_some() || is_taken => format!("none for the subject {subject}"),
            None => format!("a new `user`, {id}, for the subject {subject}"),
        });
        match account {
            Some(account) if !account.email.is_placeholder() => findings.address = Ok(account.email),
            Some(_) if is_taken => findings.address = Err(format!("{} is another account's", new.email)),
            _ => {}
        }
        Ok(())
    }
}

fn said(error: &Error) -> String {
    let message = error.0.message.trim_end_matches(" Sign in again.");
    error.0.cause.as_ref().map_or_else(|| message.to_owned(), |cause| format!("{message}: {cause}"))
}
