//! Looking after the cards and the lists of accounts, on a schedule.
//!
//! Every change of an account keeps them right by itself. This is for the accounts that an earlier release wrote, before
//! an update or during one, and for deletions, whose transaction has no room for more.

use futures_util::stream::{self, StreamExt, TryStreamExt};
use serde::Deserialize;

use super::services::Services;
use crate::base::Result;
use crate::base::input::Id;
use crate::model::{Account, AuditFilter, AuditRecord, Card, Shelf, Upkeep};
use crate::store::{CommitError, ItemId, Page, Paging, Transaction};

const AT_ONCE: usize = 10;
/// How many accounts a run looks over once all have been seen.
const STROLL: usize = 25;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Listed {
    by_owner: Option<String>,
    by_target: Option<String>,
    #[serde(flatten)]
    account: Account,
}

/// Mends one page of accounts, and says whether every account has been seen once.
pub(super) async fn look_over_accounts(services: &Services, state: &mut Upkeep) -> Result<bool> {
    let paging = Paging { limit: if state.is_complete { STROLL } else { 100 }, cursor: state.accounts.clone() };
    let page: Page<Listed> = services.store.page(Shelf::listing(None, None), &paging, |_| true).await?;
    let cards = Vec::from_iter(page.items().flat_map(|listed| listed.account.card().item_ids()));
    let cards = services.store.read(cards).await?;
    let mut amiss = Vec::new();
    for Listed { by_owner, by_target, account } in page.items() {
        if !account.card().is_stored_in(&cards)? || !account.is_shelved_in([by_owner.as_deref(), by_target.as_deref()])
        {
            amiss.push(account.id.clone());
        }
    }
    stream::iter(amiss).map(Ok).try_for_each_concurrent(AT_ONCE, |id| mend(services, id)).await?;
    state.accounts = page.next_cursor;
    state.is_complete |= state.accounts.is_none();
    Ok(state.is_complete)
}

/// The index lags, so the account is read afresh. If it changes meanwhile, the run fails and the next repeats the page.
async fn mend(services: &Services, id: Id) -> Result<()> {
    let Some(account) = services.store.get::<Account>(ItemId::account(&id)).await? else { return Ok(()) };
    let mut transaction = Transaction::of(account.known_as(&account.email, &account.name)?);
    transaction.add(account.shelved(account.unchanged()));
    Ok(services.store.commit(&transaction).await?)
}

/// Moves the cards of one page of deleted people, and says whether that was the last page.
pub(super) async fn retire_the_deleted(services: &Services, state: &mut Upkeep) -> Result<bool> {
    let filter = AuditFilter { to: Some(services.clock.now().plus(-Upkeep::INDEX_LAG)), ..AuditFilter::deletions() };
    let paging = Paging { limit: 100, cursor: state.deletions.clone() };
    let page: Page<AuditRecord> = services.store.page(filter.listing(None), &paging, |_| true).await?;
    // In turn, because an application's user can have been deleted twice.
    for record in page.items() {
        let Some(card) = Card::of_deletion(record) else { continue };
        let writes = card.retirement(record.time, services.config.audit_retention)?;
        match services.store.commit(&Transaction::of(writes)).await {
            // They are back, or have been erased.
            Ok(()) | Err(CommitError::Conditions(_)) => {}
            Err(error) => return Err(error.into()),
        }
    }
    state.deletions = page.end().or(paging.cursor);
    Ok(page.next_cursor.is_none())
}
