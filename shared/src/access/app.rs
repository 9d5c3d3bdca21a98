//! The backend or the robot behind a key.

use super::bearer::bearer_with;
use crate::base::{Code, Error, Result};
use crate::http::Context;
use crate::model::{Asker, Key};
use crate::platform::Metric;
use crate::store::{ItemId, Snapshot};

pub(crate) fn brings_key(context: &Context) -> Result<bool> {
    Ok(bearer_with(context, Key::PREFIX)?.is_some())
}

/// Reads the key consistently, and in the same round trip whatever `also` names for its asker.
pub(crate) async fn authenticate_key(
    context: &Context,
    also: impl FnOnce(&Asker) -> Vec<ItemId>,
) -> Result<(Key, Snapshot)> {
    let refused = |problem: &str| {
        context.services.count(&[(Metric::KeysRefused, 1)]);
        let remedy =
            "Use one from this stack's console, under Keys, or the one that `countersign dev --actions` prints";
        Error::new(Code::Unauthorized, format!("{problem}. {remedy}."))
    };
    let text =
        bearer_with(context, Key::PREFIX)?.ok_or_else(|| refused("This route needs a key as its bearer token"))?;
    let unknown = || refused("The key is wrong or has been revoked");
    let (id, asker) = Key::claimed_by(&text).ok_or_else(unknown)?;
    let snapshot = context.services.store.read(also(&asker).into_iter().chain([ItemId::key(&id)])).await?;
    let key = snapshot.get::<Key>(&ItemId::key(&id))?.filter(|key| key.has_text(&text)).ok_or_else(unknown)?;
    Ok((key, snapshot))
}
