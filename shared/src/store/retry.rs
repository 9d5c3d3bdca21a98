//! Which failures are worth another try, and how long to keep trying.

use std::time::{Duration, Instant};

use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};

use crate::base::{Error, Result};
use crate::platform::describe;

const MAX_TRIES: u32 = 8;
const BUDGET: Duration = Duration::from_secs(6);

pub(super) enum Failure {
    /// Turned away for now. Nothing was written.
    Busy,
    /// A write may or may not have been applied.
    Uncertain,
    /// Turned away for good: a missing permission, a missing table, a malformed request.
    Rejected,
}

impl Failure {
    pub fn of<E: ProvideErrorMetadata>(error: &SdkError<E>) -> Self {
        let SdkError::ServiceError(answer) = error else {
            return if matches!(error, SdkError::ConstructionFailure(_)) { Self::Rejected } else { Self::Uncertain };
        };
        match error.code().unwrap_or_default() {
            "ThrottlingException"
            | "ProvisionedThroughputExceededException"
            | "RequestLimitExceeded"
            | "TransactionConflictException" => Self::Busy,
            "TransactionInProgressException" => Self::Uncertain,
            _ if answer.raw().status().is_server_error() => Self::Uncertain,
            _ => Self::Rejected,
        }
    }
}

pub(crate) struct Backoff {
    started: Instant,
    tries: u32,
}

impl Backoff {
    pub fn new() -> Self {
        Self { started: Instant::now(), tries: 1 }
    }

    /// Sleeps, with jitter so that rivals part ways, and says whether to try again.
    pub async fn wait(&mut self) -> bool {
        if self.tries >= MAX_TRIES || self.started.elapsed() > BUDGET {
            return false;
        }
        let ceiling = 8 << self.tries;
        tokio::time::sleep(Duration::from_millis(fastrand::u64(ceiling / 4..=ceiling))).await;
        self.tries += 1;
        true
    }

    /// For a call that is safe to repeat: returns when it is time to, or else the error to answer with.
    pub(super) async fn after<E>(&mut self, error: SdkError<E>) -> Result<()>
    where
        E: ProvideErrorMetadata + std::error::Error + 'static,
    {
        let (failure, cause) = (Failure::of(&error), format!("DynamoDB: {}", describe(&error)));
        match failure {
            Failure::Rejected => Err(Error::internal(cause)),
            Failure::Busy | Failure::Uncertain if self.wait().await => Ok(()),
            Failure::Busy | Failure::Uncertain => Err(Error::unavailable(cause)),
        }
    }
}
