//! Proof by passkey. `webauthn-rs` demands user verification for it, and every challenge stays on the server.

use serde::{Deserialize, Serialize};
use serde_json::json;
use webauthn_rs::prelude::*;

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use super::pending::{Pending, Subject};
use crate::access::Caller;
use crate::base::input::Id;
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Binding, Credentials, Method, as_json};
use crate::store::{CommitError, ItemId, ItemKind, Snapshot, Transaction};

#[derive(Serialize, Deserialize)]
pub(super) struct Challenge {
    #[serde(with = "as_json")]
    state: PasskeyAuthentication,
    pub binding: Binding,
}

impl Subject for Challenge {
    const KIND: ItemKind = ItemKind::Challenge;
    const NAME: &'static str = "passkey challenge";
}

impl Challenge {
    pub fn new(
        context: &Context,
        caller: &Caller,
        credentials: &Credentials,
        binding: Binding,
    ) -> Result<(RequestChallengeResponse, Self)> {
        let keys: Vec<_> = credentials.passkeys.iter().map(|passkey| passkey.key.clone()).collect();
        let (options, state) =
            relying_party(context, caller)?.start_passkey_authentication(&keys).map_err(Error::internal)?;
        Ok((options, Self { state, binding }))
    }

    /// For a right answer, the write that stores the passkey's new counter.
    fn check(
        &self,
        Try { context, caller, .. }: &Try<'_>,
        mut credentials: Credentials,
        assertion: &PublicKeyCredential,
    ) -> Result<Option<Proof>> {
        let Ok(result) =
            relying_party(context, caller)?.finish_passkey_authentication(assertion, &self.state_for(assertion)?)
        else {
            return Ok(None);
        };
        let is_held = credentials.passkeys.iter_mut().any(|passkey| passkey.key.update_credential(&result).is_some());
        if !is_held || !result.user_verified() {
            return Ok(None);
        }
        let used = credentials.passkeys.iter().filter(|passkey| passkey.key.cred_id() == result.cred_id());
        let votes_from = used.filter_map(|passkey| passkey.votes_from).max();
        Ok(Some(Proof { writes: vec![credentials.save(&caller.account.id)?], votes_from }))
    }

    /// The state as it would be had the passkey always been backed up as `assertion` says. `webauthn-rs` refuses one
    /// that starts to sync after it is enrolled, or stops, or that stops counting once it does. The flags are signed,
    /// and no rule here rests on them. A counter other than 0 must still rise.
    fn state_for(&self, assertion: &PublicKeyCredential) -> Result<PasskeyAuthentication> {
        const BACKUP_ELIGIBLE: u8 = 0x08;
        // After the digest of the domain come the flags and the counter.
        let Some([flags, counter @ ..]) = assertion.response.authenticator_data.get(32..37) else {
            return Ok(self.state.clone());
        };
        let (mut state, can_sync) = (json!(self.state), flags & BACKUP_ELIGIBLE != 0);
        for credential in state["ast"]["credentials"].as_array_mut().into_iter().flatten() {
            credential["backup_eligible"] = json!(can_sync);
            if can_sync && counter == [0; 4] {
                credential["counter"] = json!(0);
            }
        }
        serde_json::from_str(&state.to_string()).map_err(Error::internal)
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct Assertion(PublicKeyCredential);

impl Evidence for Assertion {
    fn method(&self) -> Method {
        Method::Passkey
    }

    fn when_wrong(&self) -> &'static str {
        "The passkey could not be verified."
    }

    fn pending(&self, account: &Id) -> Option<ItemId> {
        Some(Pending::<Challenge>::item_id(account))
    }

    fn binding(&self, attempt: &Try<'_>, snapshot: &Snapshot) -> Result<Binding> {
        Ok(Pending::<Challenge>::find(attempt.context, attempt.caller, snapshot)?.subject.binding)
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let (context, account) = (attempt.context, &attempt.caller.account.id);
            let pending = Pending::<Challenge>::find(context, attempt.caller, snapshot)?;
            if let Some(mut proof) = pending.subject.check(attempt, Credentials::of(snapshot, account)?, &self.0)? {
                proof.writes.push(pending.close());
                return Ok(Some(proof));
            }
            // A challenge is answered once, rightly or not.
            match context.services.store.commit(&Transaction::of([pending.close()])).await {
                Ok(()) | Err(CommitError::Conditions(_)) => Ok(None),
                Err(error) => Err(error.into()),
            }
        })
    }
}

/// `PASSKEY_DOMAIN`, or else the console's host.
pub(crate) fn passkey_domain(context: &Context) -> Option<String> {
    let config = &context.services.config;
    let site = config.site_url.clone().or_else(|| context.own_origin());
    config.passkey_domain.clone().or_else(|| Some(Url::parse(&site?).ok()?.domain()?.to_owned()))
}

/// Accepts the allowed origins that lie within the domain. With a ticket it accepts only the approval page's, since no
/// other page is known to have shown what is approved.
pub(crate) fn relying_party(context: &Context, caller: &Caller) -> Result<Webauthn> {
    let unusable = || Error::internal("passkeys need PASSKEY_DOMAIN, or SITE_URL's host, to hold an allowed origin");
    let (domain, origins) = match caller.pass() {
        Some(_) => {
            let page = Url::parse(&context.page_origin()?).map_err(Error::internal)?;
            // An application's user has no passkey but for this page, so its own host will do.
            let domain = passkey_domain(context).filter(|domain| lies_within(&page, domain));
            (domain.or_else(|| page.domain().map(str::to_owned)).ok_or_else(unusable)?, vec![page])
        }
        None => {
            let domain = passkey_domain(context).ok_or_else(unusable)?;
            let origins = context.services.config.allowed_origins.iter().cloned().chain(context.own_origin());
            let origins = origins.filter_map(|origin| Url::parse(&origin).ok());
            let origins = origins.filter(|origin| lies_within(origin, &domain)).collect();
            (domain, origins)
        }
    };
    let builder = WebauthnBuilder::new(&domain, origins.first().ok_or_else(unusable)?).map_err(Error::internal)?;
    origins.iter().fold(builder, WebauthnBuilder::append_allowed_origin).build().map_err(Error::internal)
}

fn lies_within(origin: &Url, domain: &str) -> bool {
    origin.domain().is_some_and(|host| host == domain || host.ends_with(&format!(".{domain}")))
}
