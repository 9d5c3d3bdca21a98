//! Encrypting the lasting secrets anew when the list of data keys has changed, so that an old key can be dropped.

use futures_util::stream::{self, StreamExt, TryStreamExt};

use super::services::Services;
use crate::base::input::Id;
use crate::base::{Code, Result};
use crate::model::{Account, Credentials, Gemini, Method, Rotation, Shelf, Upkeep};
use crate::store::{ItemId, Paging, Transaction, Write};

const AT_ONCE: usize = 10;

/// Deals with one page of accounts, and says whether there is nothing more to do for now.
pub(super) async fn reseal(services: &Services, state: &mut Upkeep) -> Result<bool> {
    let now = services.clock.now();
    let key_ids = services.data_keys.ids().await?;
    state.rotation.take_if(|rotation| rotation.key_ids != key_ids);
    let rotation = state.rotation.get_or_insert_with(|| Rotation::new(key_ids, now));
    if rotation.is_finished() {
        return Ok(true);
    }
    if rotation.cursor.is_none() {
        rotation.begin_a_pass(now);
        let gemini = services.store.get::<Gemini>(ItemId::gemini()).await?.unwrap_or_default();
        store(services, gemini.resealed(&services.data_keys).await).await?;
    }

    let paging = Paging { limit: 100, cursor: rotation.cursor.clone() };
    let has_an_app = |account: &Account| account.factors.contains(&Method::Totp);
    let page = services.store.page(Shelf::listing(None, None), &paging, has_an_app).await?;
    let owners = Vec::from_iter(page.items().map(|account| account.id.clone()));
    let snapshot = &services.store.read(Vec::from_iter(owners.iter().map(ItemId::credentials))).await?;
    let reseal_one = |owner: Id| async move {
        let credentials = Credentials::of(snapshot, &owner)?;
        store(services, credentials.resealed(&services.data_keys, &owner).await).await
    };
    stream::iter(owners).map(Ok).try_for_each_concurrent(AT_ONCE, reseal_one).await?;
    rotation.cursor = page.next_cursor;
    Ok(rotation.cursor.is_none())
}

/// A secret that cannot be decrypted raises an alarm, and holds up no other. If the item has changed since it was read,
/// the run fails and the next one repeats the page.
async fn store(services: &Services, resealed: Result<Option<Write>>) -> Result<()> {
    match resealed {
        Ok(Some(write)) => Ok(services.store.commit(&Transaction::of([write])).await?),
        Ok(None) => Ok(()),
        Err(error) if error.is(Code::InternalError) => {
            services.report_fault("a stored secret could not be encrypted anew", &error);
            Ok(())
        }
        Err(error) => Err(error),
    }
}
