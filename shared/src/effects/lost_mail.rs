//! Finding outbox entries that the table's stream never brought to the outbox, as after a restore.

use super::services::Services;
use crate::base::Result;
use crate::model::{Entry, Upkeep};
use crate::store::{CommitError, Paging, Transaction};

/// Puts those of one page on the list of entries to try again, and says whether that was the last page.
pub(super) async fn find_lost_mail(services: &Services, state: &mut Upkeep) -> Result<bool> {
    let now = services.clock.now();
    let paging = Paging { limit: 100, cursor: state.outbox.clone() };
    let page = services.store.page(Entry::queued_before(now.plus(-Upkeep::INDEX_LAG)), &paging, |_| true).await?;
    for write in page.items().filter_map(|entry: &Entry| entry.due_if_never_tried(now)) {
        match services.store.commit(&Transaction::of([write])).await {
            // If a condition fails, the outbox has come to it meanwhile.
            Ok(()) | Err(CommitError::Conditions(_)) => {}
            Err(error) => return Err(error.into()),
        }
    }
    state.outbox = page.end().or(paging.cursor);
    Ok(page.next_cursor.is_none())
}
