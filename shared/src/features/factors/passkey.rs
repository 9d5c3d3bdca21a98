//! Enrolling a passkey.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use webauthn_rs::prelude::*;

use super::manage::enrol;
use crate::access::authenticate;
use crate::base::input::{self, Id, Name, Object};
use crate::base::{Code, Error, Result};
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::model::{Method, StoredPasskey, as_json};
use crate::proof::{Pending, Subject, relying_party};
use crate::store::{ItemId, ItemKind};

const MAX_PASSKEYS: usize = 20;

#[derive(Serialize, Deserialize)]
struct Enrolment(#[serde(with = "as_json")] PasskeyRegistration);

impl Subject for Enrolment {
    const KIND: ItemKind = ItemKind::NewPasskey;
    const NAME: &'static str = "enrolment of a passkey";
}

pub fn begin(scene: &Scene<'_>) -> Result<Plan> {
    let (account, passkeys) = (&scene.caller.account, scene.credentials()?.passkeys);
    if passkeys.len() >= MAX_PASSKEYS {
        return Err(Error::new(Code::Conflict, format!("You have {MAX_PASSKEYS} passkeys. Remove one first.")));
    }
    let handle = Uuid::from_slice(&Sha256::digest(account.id.as_str())[..16]).map_err(Error::internal)?;
    let held = passkeys.iter().map(|passkey| passkey.key.cred_id().clone()).collect();
    // One address can have an account in each application, and a browser's chooser shows only this.
    let label = account
        .app
        .as_ref()
        .map_or_else(|| account.email.to_string(), |app| format!("{} ({})", account.email, app.name));
    let (options, state) = relying_party(scene.context, Some(&scene.caller))?
        .start_passkey_registration(handle, &label, account.name.as_str(), Some(held))
        .map_err(Error::internal)?;
    let mut options = json!({"publicKey": options.public_key});
    // `webauthn-rs` discourages it, and Android then makes a key that stays on the one device.
    options["publicKey"]["authenticatorSelection"]["residentKey"] = json!("preferred");
    Ok(Plan::new(options).write([scene.begin(Enrolment(state))?]).audit(json!({"began": Method::Passkey})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Confirmation {
    #[serde(alias = "credential")]
    passkey: RegisterPublicKeyCredential,
    name: Option<Name>,
}

pub async fn confirm(context: &Context) -> Result<Value> {
    let (caller, snapshot) = authenticate(context, |id| {
        vec![ItemId::settings(), ItemId::credentials(id), Pending::<Enrolment>::item_id(id)]
    })
    .await?;
    let Confirmation { passkey, name } = match input::object(&context.request.body)? {
        // The browser's credential, posted as it is.
        bare if bare.contains_key("rawId") => input::fields(Object::from_iter([("passkey".to_owned(), bare.into())]))?,
        body => input::fields(body)?,
    };
    let pending = Pending::<Enrolment>::find(context, &caller, &snapshot)?;
    let key = (relying_party(context, Some(&caller))?.finish_passkey_registration(&passkey, &pending.subject.0))
        .map_err(|error| {
            Error::new(Code::InvalidCredentials, format!("The passkey could not be verified: {error}."))
        })?;
    let name = name.map_or_else(|| Name::from_field("name", "Passkey"), Ok)?;
    enrol(context, &caller, &snapshot, &pending, |credentials, votes_from| {
        let stored = StoredPasskey { id: Id::random("fac"), name, created_at: context.now, votes_from, key };
        let view = stored.view();
        credentials.passkeys.push(stored);
        view
    })
    .await
}
