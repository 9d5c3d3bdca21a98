//! Committing a transaction, and telling the truth about one whose reply was lost.

use std::time::Duration;

use aws_sdk_dynamodb::error::ProvideErrorMetadata;
use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_sdk_dynamodb::types::CancellationReason;

use super::item::ItemId;
use super::retry::{Backoff, Failure};
use super::table::Store;
use super::write::Transaction;
use crate::base::{Code, Error};
use crate::platform::describe;

pub(crate) enum CommitError {
    /// The conditions on these items did not hold.
    Conditions(Vec<ItemId>),
    /// Our own conditions held, and those at these places of `Transaction::foreign` did not.
    Foreign(Vec<usize>),
    /// DynamoDB will never take this write. Nothing changed.
    Rejected(String),
    /// Gave up. The error says whether anything may have changed.
    Failed(Error),
}

impl From<Error> for CommitError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<CommitError> for Error {
    fn from(error: CommitError) -> Self {
        match error {
            CommitError::Conditions(_) => Error::stale(),
            CommitError::Foreign(places) => {
                Error::new(Code::Conflict, "The change no longer applies, and was not made.")
                    .with("failedWrites", places.into())
            }
            CommitError::Rejected(cause) => Error::internal(cause),
            CommitError::Failed(error) => error,
        }
    }
}

impl Store {
    pub async fn commit(&self, transaction: &Transaction) -> Result<(), CommitError> {
        let ours = transaction.writes.iter().map(|write| write.to_action(&self.table));
        let mut actions = ours.collect::<Result<Vec<_>, _>>().map_err(Error::internal)?;
        actions.extend_from_slice(&transaction.foreign);
        // Never derived from the request: DynamoDB answers a repeated id with success, and a replay
        // would look like a fresh action.
        let mut request_id = uuid::Uuid::new_v4();
        let mut may_have_committed = false;
        let mut backoff = Backoff::new();
        loop {
            let request = self.client.transact_write_items().set_transact_items(Some(actions.clone()));
            let Err(error) = request.client_request_token(request_id.to_string()).send().await else { return Ok(()) };
            let mut cause = format!("DynamoDB: {}", describe(&error));
            let failure = match error.as_service_error() {
                Some(TransactWriteItemsError::TransactionCanceledException(cancelled)) => {
                    let reasons = cancelled.cancellation_reasons();
                    let failed: Vec<_> =
                        transaction.writes.iter().zip(reasons).filter(|(_, reason)| failed_condition(reason)).collect();
                    if failed.iter().any(|(write, _)| write.witness) {
                        return Ok(());
                    }
                    let passing = reasons.iter().any(will_pass);
                    // While our own earlier try may be landing, a failed condition may be its doing.
                    if !(failed.is_empty() || may_have_committed && passing) {
                        return Err(CommitError::Conditions(
                            failed.iter().map(|(write, _)| write.id.clone()).collect(),
                        ));
                    }
                    let foreign = reasons.iter().skip(transaction.writes.len()).enumerate();
                    let foreign: Vec<_> =
                        foreign.filter_map(|(place, reason)| failed_condition(reason).then_some(place)).collect();
                    if !(foreign.is_empty() || passing) {
                        return Err(CommitError::Foreign(foreign));
                    }
                    cause.extend(reasons.iter().filter_map(|reason| Some(format!("; {}", reason.message()?))));
                    request_id = uuid::Uuid::new_v4();
                    if passing { Failure::Busy } else { Failure::Rejected }
                }
                _ => Failure::of(&error),
            };
            may_have_committed |= matches!(failure, Failure::Uncertain);
            if error.code() == Some("TransactionInProgressException") {
                // DynamoDB can take five seconds to finish a transaction that is stuck.
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            match failure {
                Failure::Busy | Failure::Uncertain if backoff.wait().await => {}
                _ if may_have_committed => return Err(Error::outcome_unknown(cause).into()),
                Failure::Rejected => return Err(CommitError::Rejected(cause)),
                Failure::Busy | Failure::Uncertain => return Err(Error::unavailable(cause).into()),
            }
        }
    }
}

fn failed_condition(reason: &CancellationReason) -> bool {
    reason.code() == Some("ConditionalCheckFailed")
}

fn will_pass(reason: &CancellationReason) -> bool {
    matches!(reason.code(), Some("TransactionConflict" | "ThrottlingError" | "ProvisionedThroughputExceeded"))
}
