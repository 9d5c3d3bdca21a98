//! Enrolling an authenticator app.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use qrcode::QrCode;
use qrcode::render::svg;
use serde::Deserialize;
use serde_json::{Value, json};
use totp_rs::Builder;

use super::manage::enrol;
use crate::access::authenticate;
use crate::base::input::{Id, TypedCode};
use crate::base::{Error, Result, Secret, random_bytes};
use crate::guard::{Plan, Scene};
use crate::http::Context;
use crate::model::{Authenticator, Binding, Method};
use crate::proof::{Pending, Subject, Try, passkey_domain};
use crate::store::{ItemId, ItemKind};

impl Subject for Authenticator {
    const KIND: ItemKind = ItemKind::NewTotp;
    const NAME: &'static str = "enrolment of an authenticator app";
}

pub async fn begin(scene: &Scene<'_>) -> Result<Plan> {
    let (context, account) = (scene.context, &scene.caller.account);
    let key = totp_rs::Secret::from(random_bytes::<20>()?);
    let secret = Secret::new(key.to_base32());
    // Short enough for a QR code in any script.
    let issuer = account.app.as_ref().map(|app| app.name.as_str().chars().take(40).collect());
    let issuer = issuer.or_else(|| passkey_domain(context)).unwrap_or_else(|| "Countersign".to_owned());
    // A colon parts the issuer from the account in an app's label.
    let [issuer, label] = [issuer.as_str(), account.email.as_str()].map(|text| text.replace(':', "."));
    let app = Builder::new().with_secret(key).with_issuer(Some(issuer)).with_account_name(label);
    let uri = app.build().and_then(|app| app.to_url()).map_err(Error::internal)?;
    let authenticator = Authenticator::new(&context.services.data_keys, &account.id, &secret, scene.now).await?;
    Ok(Plan::new(json!({"secret": secret.expose(), "uri": uri, "qrCode": qr_code(&uri)?}))
        .write([scene.begin(authenticator)?])
        .audit(json!({"began": Method::Totp})))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Confirmation {
    code: TypedCode,
}

/// Guesses count here too: a right one is answered with recovery codes. The new app replaces any old one.
pub async fn confirm(context: &Context) -> Result<Value> {
    let reads = |id: &Id| {
        vec![ItemId::settings(), ItemId::credentials(id), ItemId::guesses(id), Pending::<Authenticator>::item_id(id)]
    };
    let (caller, snapshot) = authenticate(context, reads).await?;
    let (Confirmation { code }, id) = (context.request.json()?, &caller.account.id);
    let pending = Pending::<Authenticator>::find(context, &caller, &snapshot)?;
    let attempt = Try { context, caller: &caller, method: Method::Totp, binding: &Binding::default() };
    let guess = attempt.count(&snapshot).await?;
    let checked = pending.subject.after(&context.services.data_keys, id, &code, context.now).await;
    let mut authenticator = guess.settle(checked, "The code is wrong. Check that the device's clock is right.").await?;
    enrol(context, &caller, &snapshot, &pending, |credentials, votes_from| {
        authenticator.votes_from = votes_from;
        credentials.authenticator.insert(authenticator).view()
    })
    .await
}

/// A `data:` URL of an SVG image, so that a page needs no library and the secret goes to no other host.
fn qr_code(uri: &str) -> Result<String> {
    let image = QrCode::new(uri).map_err(Error::internal)?.render::<svg::Color<'_>>().module_dimensions(4, 4).build();
    Ok(format!("data:image/svg+xml;base64,{}", BASE64_STANDARD.encode(image)))
}
