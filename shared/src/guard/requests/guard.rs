//! `POST /api/guard`: finds the request for what a key asks, and spends it, reports it or makes another.

use serde_json::{Value, json};

use super::ask::{Ask, Vouching};
use super::asking::Asking;
use super::{app, robot};
use crate::access::authenticate_key;
use crate::base::Result;
use crate::guard::denial;
use crate::http::Context;
use crate::model::{Key, KeyKind, Settings};
use crate::store::Snapshot;

/// It succeeds only by spending an approval. Without a secret param, that takes one read and one transaction.
pub async fn guard(context: &Context) -> Result<Value> {
    // The key's kind is not known before it is read. No body is good for both.
    let [as_app, as_robot] = [KeyKind::App, KeyKind::Robot].map(|kind| Ask::parse(&context.request.body, kind));
    let (key, snapshot) = authenticate_key(context, |asker| {
        as_app.iter().chain(&as_robot).flat_map(|(ask, vouching)| ask.reads(vouching.as_ref(), asker)).collect()
    })
    .await?;
    let (ask, vouching) = match key.scope.kind {
        KeyKind::App => as_app?,
        KeyKind::Robot => as_robot?,
    };
    let (asker, name) = (key.asker(), &key.scope.name);
    let (actor, who) = match &vouching {
        Some(Vouching { user_id, .. }) => (asker.account_id(user_id), json!({"app": name, "appUserId": user_id})),
        None => (asker.robot_id(), json!({"robot": name})),
    };
    let (key_id, action, target) = (key.id.clone(), ask.action.clone(), ask.intent.target.clone());
    let outcome = take(context, key, (ask, vouching), snapshot).await;
    denial::note(context, outcome.as_ref().err(), |record| {
        let record = record.by(&actor).action(Some(action.as_str())).target(Some("custom"), target.as_ref());
        record.details(who).details(json!({"keyId": key_id}))
    })
    .await;
    outcome
}

async fn take(context: &Context, key: Key, body: (Ask, Option<Vouching>), mut snapshot: Snapshot) -> Result<Value> {
    let ((mut ask, vouching), settings) = (body, Settings::of(&snapshot)?);
    let custom = key.admit(&ask.action, &settings)?.clone();
    ask.intent.conceal_secrets(&custom, &context.services.data_keys).await?;
    let matter = ask.matter(vouching.as_ref(), &key.asker());
    // Only the settings say which params are secrets, so the request for an intent that has one takes a second read.
    context.services.store.complete(&mut snapshot, [matter.item_id()]).await?;
    let asking = Asking { context, key, ask, settings, custom, matter, snapshot };
    match vouching {
        Some(vouching) => app::ask(asking, vouching).await,
        None => robot::ask(asking).await,
    }
}
