//! Looking after the cards and the lists of accounts, on a schedule.
//!
//! Every change of an account keeps them right by itself. This is for the accounts that an earlier release wrote, before
//! an update or during one, and for deletions, whose transaction has no room for more.

use std::time::{Duration, Instant};

use futures_util::stream::{self, StreamExt, TryStreamExt};
use serde::Deserialize;

use super::services::Services;
use crate::base::input::Id;
use crate::base::{MINUTE, Result};
use crate::model::{Account, AuditFilter, AuditRecord, Card, Shelf, Upkeep};
use crate::store::{CommitError, ItemId, Page, Paging, Transaction};

/// No page is begun after this, so that a run ends inside the function's time.
const LAST_START: Duration = Duration::from_secs(15);
const AT_ONCE: usize = 10;
/// How many accounts a run looks over once all have been seen.
const STROLL: usize = 25;
/// Far longer than an index lags, so that the cursor passes no record that has yet to appear.
const SETTLED: i64 = 5 * MINUTE;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Listed {
    by_owner: Option<String>,
    by_target: Option<String>,
    #[serde(flatten)]
    account: Account,
}

/// Goes on from where the last run stopped, and says whether it has caught up.
pub async fn keep_up(services: &Services) -> Result<bool> {
    let (started, mut saved) = (Instant::now(), Upkeep::of(&services.store.read([ItemId::upkeep()]).await?)?);
    let (mut state, mut has_walked) = (Upkeep { retention: services.config.audit_retention, ..saved.clone() }, false);
    while started.elapsed() < LAST_START {
        let mut has_caught_up = false;
        if has_walked {
            let page = retire_the_deleted(services, state.deletions.clone()).await?;
            (has_caught_up, state.deletions) = (page.next_cursor.is_none(), page.end().or(state.deletions));
        } else {
            let limit = if state.is_complete { STROLL } else { 100 };
            state.accounts = look_over_accounts(services, &Paging { limit, cursor: state.accounts }).await?;
            state.is_complete |= state.accounts.is_none();
            has_walked = state.is_complete;
        }
        if state != saved {
            services.store.commit(&Transaction::of([state.save()?])).await?;
            saved = state.clone();
        }
        if has_caught_up {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Gives the next cursor.
async fn look_over_accounts(services: &Services, paging: &Paging) -> Result<Option<String>> {
    let page: Page<Listed> = services.store.page(Shelf::listing(None, None), paging, |_| true).await?;
    let cards =
        services.store.read(Vec::from_iter(page.items().map(|listed| Card::first_of(&listed.account.id)))).await?;
    let mut amiss = Vec::new();
    for Listed { by_owner, by_target, account } in page.items() {
        let is_true = |card: Card| card.deleted_at.is_none() && card.view(false) == account.card().view(false);
        if !cards.get(&Card::first_of(&account.id))?.is_some_and(is_true)
            || !account.is_shelved_in([by_owner.as_deref(), by_target.as_deref()])
        {
            amiss.push(account.id.clone());
        }
    }
    stream::iter(amiss).map(Ok).try_for_each_concurrent(AT_ONCE, |id| mend(services, id)).await?;
    Ok(page.next_cursor)
}

/// The index lags, so the account is read afresh. If it changes meanwhile, the run fails and the next repeats the page.
async fn mend(services: &Services, id: Id) -> Result<()> {
    let Some(account) = services.store.get::<Account>(ItemId::account(&id)).await? else { return Ok(()) };
    let mut transaction = Transaction::of(account.known_as(&account.email, &account.name)?);
    transaction.add(account.shelved(account.unchanged()));
    Ok(services.store.commit(&transaction).await?)
}

async fn retire_the_deleted(services: &Services, cursor: Option<String>) -> Result<Page<AuditRecord>> {
    let filter = AuditFilter { to: Some(services.clock.now().plus(-SETTLED)), ..AuditFilter::deletions() };
    let page = services.store.page(filter.listing(None), &Paging { limit: 100, cursor }, |_| true).await?;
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
    Ok(page)
}
