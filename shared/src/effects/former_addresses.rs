//! Remembering the addresses that accounts have given up, for longer than the audit trail does.

use super::services::Services;
use crate::base::Result;
use crate::model::{AuditFilter, AuditRecord, FormerAddress, Upkeep};
use crate::store::{Page, Paging, Transaction};

/// Deals with one page of records, and says whether that was the last. A record lives for at least a day, so this comes
/// long before it expires.
pub(super) async fn remember_former_addresses(services: &Services, state: &mut Upkeep) -> Result<bool> {
    let filter = AuditFilter { to: Some(services.clock.now().plus(-Upkeep::INDEX_LAG)), ..FormerAddress::records() };
    let paging = Paging { limit: 100, cursor: state.former_addresses.clone() };
    let page: Page<AuditRecord> = services.store.page(filter.listing(None), &paging, |_| true).await?;
    let writes = page.items().filter_map(|record| FormerAddress::remembering(record).transpose());
    let writes = writes.collect::<Result<Vec<_>>>()?;
    if !writes.is_empty() {
        services.store.commit(&Transaction::of(writes)).await?;
    }
    state.former_addresses = page.end().or(paging.cursor);
    Ok(page.next_cursor.is_none())
}
