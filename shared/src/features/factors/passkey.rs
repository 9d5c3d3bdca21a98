//! Passkeys. `webauthn-rs` demands user verification for them, and every challenge stays on the server.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use webauthn_rs::prelude::*;

use crate::clock::Timestamp;
use crate::credentials::Credentials;
use crate::error::{Code, Error, Result};
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::input::{self, Id, Name, Object};
use crate::reauth::{Binding, Method, Pending, Subject};
use crate::store::Key;

const MAX_PASSKEYS: usize = 20;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct StoredPasskey {
    pub id: Id,
    name: Name,
    created_at: Timestamp,
    #[serde(with = "as_json")]
    key: Passkey,
}

impl StoredPasskey {
    pub fn view(&self) -> Value {
        json!({"id": self.id, "type": Method::Passkey, "name": self.name, "createdAt": self.created_at.to_string()})
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Challenge {
    #[serde(with = "as_json")]
    state: PasskeyAuthentication,
    pub binding: Binding,
}

impl Subject for Challenge {
    const KIND: &'static str = "CHALLENGE";
    const NAME: &'static str = "passkey challenge";
}

impl Challenge {
    pub fn new(
        context: &Context,
        credentials: &Credentials,
        binding: Binding,
    ) -> Result<(RequestChallengeResponse, Self)> {
        let keys: Vec<_> = credentials.passkeys.iter().map(|passkey| passkey.key.clone()).collect();
        let (options, state) = relying_party(context)?.start_passkey_authentication(&keys).map_err(Error::internal)?;
        Ok((options, Self { state, binding }))
    }

    /// For a right answer, the credentials with the passkey's new counter.
    pub fn check(
        &self,
        context: &Context,
        mut credentials: Credentials,
        assertion: &PublicKeyCredential,
    ) -> Result<Option<Credentials>> {
        let Ok(result) = relying_party(context)?.finish_passkey_authentication(assertion, &self.state) else {
            return Ok(None);
        };
        let is_held = credentials.passkeys.iter_mut().any(|passkey| passkey.key.update_credential(&result).is_some());
        Ok((is_held && result.user_verified()).then_some(credentials))
    }
}

#[derive(Serialize, Deserialize)]
struct Enrolment(#[serde(with = "as_json")] PasskeyRegistration);

impl Subject for Enrolment {
    const KIND: &'static str = "NEWPASSKEY";
    const NAME: &'static str = "enrolment of a passkey";
}

pub fn begin(scene: &Scene<'_>) -> Result<Plan> {
    let (account, passkeys) = (&scene.caller.account, scene.credentials()?.passkeys);
    if passkeys.len() >= MAX_PASSKEYS {
        return Err(Error::new(Code::Conflict, format!("You have {MAX_PASSKEYS} passkeys. Remove one first.")));
    }
    let handle = Uuid::from_slice(&Sha256::digest(account.id.as_str())[..16]).map_err(Error::internal)?;
    let held = passkeys.iter().map(|passkey| passkey.key.cred_id().clone()).collect();
    let (options, state) = relying_party(scene.context)?
        .start_passkey_registration(handle, account.email.as_str(), account.name.as_str(), Some(held))
        .map_err(Error::internal)?;
    Ok(Plan::new(json!({"publicKey": options.public_key}))
        .write([Pending::open(scene.context, &scene.caller, &scene.settings, Enrolment(state))?])
        .audit(json!({"began": Method::Passkey})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Confirmation {
    #[serde(alias = "credential")]
    passkey: RegisterPublicKeyCredential,
    name: Option<Name>,
}

pub async fn confirm(context: &Context) -> Result<Value> {
    let (caller, snapshot) =
        context.authenticate(|id| vec![Key::settings(), Key::credentials(id), Pending::<Enrolment>::key(id)]).await?;
    let Confirmation { passkey, name } = match input::object(&context.request.body)? {
        // The browser's credential, posted as it is.
        bare if bare.contains_key("rawId") => input::fields(Object::from_iter([("passkey".to_owned(), bare.into())]))?,
        body => input::fields(body)?,
    };
    let pending = Pending::<Enrolment>::find(context, &caller, &snapshot)?;
    let key = (relying_party(context)?.finish_passkey_registration(&passkey, &pending.subject.0)).map_err(|error| {
        Error::new(Code::InvalidCredentials, format!("The passkey could not be verified: {error}."))
    })?;
    let name = name.map_or_else(|| Name::from_field("name", "Passkey"), Ok)?;
    let stored = StoredPasskey { id: Id::random("fac"), name, created_at: context.now, key };
    let (mut credentials, view) = (Credentials::of(&snapshot, &caller.account.id)?, stored.view());
    credentials.passkeys.push(stored);
    super::enrol(context, &caller, credentials, view, pending.close()).await
}

/// `PASSKEY_DOMAIN`, or else the console's host.
pub(super) fn domain(context: &Context) -> Option<String> {
    let config = &context.services.config;
    let site = config.site_url.clone().or_else(|| context.own_origin());
    config.passkey_domain.clone().or_else(|| Some(Url::parse(&site?).ok()?.domain()?.to_owned()))
}

/// Accepts the allowed origins that lie within the domain.
fn relying_party(context: &Context) -> Result<Webauthn> {
    let unusable = || Error::internal("passkeys need PASSKEY_DOMAIN, or SITE_URL's host, to hold an allowed origin");
    let domain = domain(context).ok_or_else(unusable)?;
    let origins = context.services.config.allowed_origins.iter().cloned().chain(context.own_origin());
    let origins: Vec<_> = (origins.filter_map(|origin| Url::parse(&origin).ok()))
        .filter(|origin| origin.domain().is_some_and(|host| host == domain || host.ends_with(&format!(".{domain}"))))
        .collect();
    let builder = WebauthnBuilder::new(&domain, origins.first().ok_or_else(unusable)?).map_err(Error::internal)?;
    origins.iter().fold(builder, WebauthnBuilder::append_allowed_origin).build().map_err(Error::internal)
}

/// The types of `webauthn-rs` are stored as JSON text, the form that their decoders are written for.
mod as_json {
    use serde::{Deserializer, Serializer, de, ser};

    use super::{Deserialize, DeserializeOwned, Serialize};

    pub fn serialize<S: Serializer>(value: &impl Serialize, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&serde_json::to_string(value).map_err(ser::Error::custom)?)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: DeserializeOwned>(deserializer: D) -> Result<T, D::Error> {
        serde_json::from_str(&String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
