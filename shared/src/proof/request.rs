//! The first step of the two methods that have one: mailing a code, or setting a passkey's challenge.

use serde::Deserialize;
use serde_json::{Value, json};

use super::code::ReauthCode;
use super::{Binding, Intent, MailedCode, Method, Pending, Subject, count_mailing};
use crate::audit::Event;
use crate::credentials::Credentials;
use crate::error::{Error, Result};
use crate::factors::passkey::Challenge;
use crate::guard::{Definition, Summary};
use crate::http::Context;
use crate::input::{self, Id, Object};
use crate::mail::{Mail, MailEvent};
use crate::session::Caller;
use crate::settings::Settings;
use crate::store::{Key, Transaction};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Body {
    method: Option<Method>,
}

pub async fn request(context: &Context, built_in: &[Definition]) -> Result<Value> {
    let (caller, snapshot) =
        context.authenticate(|id| vec![Key::settings(), Key::credentials(id), Key::codes_sent(id)]).await?;
    let (settings, account) = (Settings::of(&snapshot)?, &caller.account);
    let mut body = input::object(&context.request.body)?;
    let params = body.get("params").and_then(Value::as_object).cloned().unwrap_or_default();
    let binding = Binding::take_from(&mut body)?;
    let method = input::fields::<Body>(body)?.method.unwrap_or(Method::EmailCode);
    if !matches!(method, Method::EmailCode | Method::Passkey) {
        return Err(Error::invalid("method", "must be email_code or passkey; the others need no request"));
    }
    method.require_allowed(context, &caller, &settings).await?;

    let record = (context.audit(Event::Other("auth.reauth.requested")).by(&account.id))
        .action(binding.action.as_deref())
        .target(None, binding.target_id().as_ref())
        .details(json!({"method": method, "sessionId": caller.session.id}));
    let mut transaction = Transaction::of(caller.standing(context.now));
    let answer = if method == Method::Passkey {
        let (options, challenge) = Challenge::new(context, &Credentials::of(&snapshot, &account.id)?, binding)?;
        transaction.add(Pending::open(context, &caller, &settings, challenge)?);
        json!({"method": method, "expiresInSeconds": Challenge::life(&settings), "publicKey": options.public_key})
    } else {
        transaction.add(count_mailing(context, &snapshot, Key::codes_sent(&account.id))?);
        let summary = describe(context, &caller, &settings, built_in, &binding, params).await?;
        let (secret, code) = MailedCode::draw(&context.services, &account.id).await?;
        let mail = Mail::new(MailEvent::Reauthentication, account).about(summary);
        transaction.add(mail.carrying(&context.services, &secret).await?.queue(context.now)?);
        transaction.add(Pending::open(context, &caller, &settings, ReauthCode { code, binding })?);
        json!({"method": method, "expiresInSeconds": ReauthCode::life(&settings), "email": account.email})
    };
    context.services.commit(transaction, record).await?;
    Ok(answer)
}

/// A target is looked up only for someone who may act on it, or the mail would tell them its address.
async fn describe(
    context: &Context,
    caller: &Caller,
    settings: &Settings,
    built_in: &[Definition],
    binding: &Binding,
    params: Object,
) -> Result<String> {
    let Some(action) = &binding.action else { return Ok("Any one sensitive action, as you".to_owned()) };
    let custom = Id::parse(action).ok().and_then(|name| settings.custom_actions.get(&name));
    let known = (built_in.iter().find(|known| known.name == action).map(|known| (known.permission, known.summary)))
        .or(custom.map(|custom| (custom.permission.as_deref(), custom.summary.as_str())));
    let may = |permission| caller.require(&context.services.config.policy, permission).is_ok();
    let Some((_, sentence)) = known.filter(|(permission, _)| permission.is_none_or(may)) else {
        return Ok(format!("The action {action}"));
    };
    let intent = Intent { action: action.clone(), target: binding.target_id(), params };
    let summary = Summary::new(sentence, &intent);
    summary.render(&context.services.store.read(summary.reads()).await?)
}
