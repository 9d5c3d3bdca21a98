//! The record of a guarded action that is refused with 403, or for another address than its user has.
//! A refused token has its own, in `refusal.rs`.

use serde_json::json;

use crate::base::{Code, Error};
use crate::http::Context;
use crate::model::{AuditRecord, Event};
use crate::store::Transaction;

/// `about` adds what was tried, as far as that is known. A request that only waits for approval is not refused.
pub(super) async fn note(context: &Context, error: Option<&Error>, about: impl FnOnce(AuditRecord) -> AuditRecord) {
    let codes = [
        Code::Forbidden,
        Code::FactorMissing,
        Code::AccountDeactivated,
        Code::AccountSuspended,
        Code::ApprovalRejected,
        Code::EmailMismatch,
    ];
    let Some(error) = error.filter(|error| codes.into_iter().any(|code| error.is(code))) else { return };
    let record = context.audit(Event::GuardRefused).details(json!({"error": error.code(), "message": error.message()}));
    let record = context.sender.get().into_iter().fold(record, AuditRecord::by);
    context.services.record_refusal(Transaction::default(), about(record)).await;
}
