//! WebAuthn itself. `webauthn-rs` demands user verification for a passkey, and every challenge stays on the server.

use serde::{Deserialize, Serialize};
use serde_json::json;
use webauthn_rs::prelude::*;

use crate::access::Caller;
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Credentials, StoredPasskey, as_json};

pub(crate) const WRONG_PASSKEY: &str = "The passkey could not be verified.";

/// A challenge that one of an account's passkeys is to sign.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Ceremony(#[serde(with = "as_json")] PasskeyAuthentication);

impl Ceremony {
    pub fn begin(party: &Webauthn, credentials: &Credentials) -> Result<(RequestChallengeResponse, Self)> {
        let keys: Vec<_> = credentials.passkeys.iter().map(|passkey| passkey.key.clone()).collect();
        let (options, state) = party.start_passkey_authentication(&keys).map_err(Error::internal)?;
        Ok((options, Self(state)))
    }

    /// For a right answer, the passkey that gave it. Its new counter is then in `credentials`.
    pub fn finish(
        &self,
        party: &Webauthn,
        credentials: &mut Credentials,
        assertion: &PublicKeyCredential,
    ) -> Result<Option<StoredPasskey>> {
        let Ok(result) = party.finish_passkey_authentication(assertion, &self.state_for(assertion)?) else {
            return Ok(None);
        };
        let is_held = credentials.passkeys.iter_mut().any(|passkey| passkey.key.update_credential(&result).is_some());
        let used = credentials.passkeys.iter().filter(|passkey| passkey.key.cred_id() == result.cred_id());
        Ok(used.max_by_key(|passkey| passkey.votes_from).filter(|_| is_held && result.user_verified()).cloned())
    }

    /// The state as it would be had the passkey always been backed up as `assertion` says. `webauthn-rs` refuses one
    /// that starts to sync after it is enrolled, or stops, or that stops counting once it does. The flags are signed,
    /// and no rule here rests on them. A counter other than 0 must still rise.
    fn state_for(&self, assertion: &PublicKeyCredential) -> Result<PasskeyAuthentication> {
        const BACKUP_ELIGIBLE: u8 = 0x08;
        // After the digest of the domain come the flags and the counter.
        let Some([flags, counter @ ..]) = assertion.response.authenticator_data.get(32..37) else {
            return Ok(self.0.clone());
        };
        let (mut state, can_sync) = (json!(self.0), flags & BACKUP_ELIGIBLE != 0);
        for credential in state["ast"]["credentials"].as_array_mut().into_iter().flatten() {
            credential["backup_eligible"] = json!(can_sync);
            if can_sync && counter == [0; 4] {
                credential["counter"] = json!(0);
            }
        }
        serde_json::from_str(&state.to_string()).map_err(Error::internal)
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
pub(crate) fn relying_party(context: &Context, caller: Option<&Caller>) -> Result<Webauthn> {
    let unusable = || Error::internal("passkeys need PASSKEY_DOMAIN, or SITE_URL's host, to hold an allowed origin");
    let (domain, origins) = match caller.and_then(Caller::pass) {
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
