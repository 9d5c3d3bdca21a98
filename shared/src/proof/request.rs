//! The first step of the two methods that have one: mailing a code, or setting a passkey's challenge.

use serde::Deserialize;
use serde_json::{Value, json};

use super::code::{MailedCode, ReauthCode, count_mailing};
use super::methods::require_allowed;
use super::named_intent::NamedIntent;
use super::passkey::Challenge;
use super::pending::{Pending, Subject};
use crate::access::authenticate;
use crate::base::input;
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Binding, Credentials, Event, Mail, MailEvent, Method, Settings};
use crate::store::{ItemId, Transaction};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Body {
    method: Option<Method>,
}

pub async fn request(context: &Context) -> Result<Value> {
    let (caller, snapshot) =
        authenticate(context, |id| vec![ItemId::settings(), ItemId::credentials(id), ItemId::codes_sent(id)]).await?;
    let (settings, account) = (Settings::of(&snapshot)?, &caller.account);
    let mut body = input::object(&context.request.body)?;
    let (mut binding, mut params) = Binding::take_from(&mut body)?;
    if let Some(pass) = caller.pass() {
        binding = pass.bind(binding);
        // The mail must not describe params that the code is not bound to.
        params = params.filter(|_| binding.params_digest.is_some());
    }
    let method = input::fields_besides::<Body>(body, &Binding::FIELDS)?.method.unwrap_or(Method::EmailCode);
    if !matches!(method, Method::EmailCode | Method::Passkey) {
        return Err(Error::invalid("method", "must be email_code or passkey; the others need no request"));
    }
    require_allowed(method, context, &caller, &settings).await?;

    let record = (context.audit(Event::ReauthRequested).by(&account.id))
        .action(binding.action.as_deref())
        .target(None, binding.target_id().as_ref())
        .details(json!({"method": method, "sessionId": caller.session_id()}));
    let mut named = NamedIntent::resolve(context, &caller, binding, params, &snapshot).await?;
    let mut transaction = Transaction::of(caller.standing(context.now));
    let answer = if method == Method::Passkey {
        let binding = named.into_binding(context, &caller, &snapshot).await?;
        let (options, challenge) =
            Challenge::new(context, &caller, &Credentials::of(&snapshot, &account.id)?, binding)?;
        transaction.add(Pending::open(context, &caller, &settings, challenge)?);
        json!({"method": method, "expiresInSeconds": Challenge::life(&settings), "publicKey": options.public_key})
    } else {
        transaction.add(count_mailing(context, &snapshot, ItemId::codes_sent(&account.id))?);
        let description = named.describe(context, &caller, &snapshot).await?;
        let binding = named.binding;
        let (secret, code) = MailedCode::draw(&context.services, &account.id).await?;
        let is_specific = binding.action.is_some() && (binding.target.is_some() || binding.params_digest.is_some());
        let mail = Mail::new(MailEvent::Reauthentication, account)
            .describing(&context.services.data_keys, &description, is_specific)
            .await?;
        transaction.add(mail.carrying(&context.services.data_keys, &secret).await?.queue(context.now)?);
        transaction.add(Pending::open(context, &caller, &settings, ReauthCode { code, binding })?);
        json!({"method": method, "expiresInSeconds": ReauthCode::life(&settings), "email": account.email})
    };
    context.services.commit(transaction, record).await?;
    Ok(answer)
}
