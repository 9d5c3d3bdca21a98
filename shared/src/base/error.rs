//! Errors have two readers. The caller gets a stable code and a next step; the operator gets the
//! cause, which is logged once and never sent.

use serde_json::{Map, Value};

/// A result whose error can be answered to the caller as it is.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request was refused or failed.
#[derive(Debug, thiserror::Error)]
#[error("{}{}", .0.message, .0.cause.as_ref().map(|cause| format!(" ({cause})")).unwrap_or_default())]
pub struct Error(pub(crate) Box<Details>);

#[derive(Debug)]
pub(crate) struct Details {
    pub code: Code,
    pub message: String,
    pub extra: Map<String, Value>,
    pub retry_after: Option<u64>,
    pub cause: Option<String>,
    pub rerun: bool,
}

macro_rules! codes {
    ($($variant:ident = $status:literal $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($variant,)* }

        impl Code {
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub(crate) fn status(self) -> u16 {
                match self { $(Self::$variant => $status,)* }
            }
        }
    };
}

codes! {
    InvalidRequest = 400 "invalid_request",
    InvalidToken = 400 "invalid_token",
    WeakPassword = 400 "weak_password",
    Unauthorized = 401 "unauthorized",
    TokenExpired = 401 "token_expired",
    InvalidCredentials = 401 "invalid_credentials",
    ReauthRequired = 401 "reauth_required",
    FactorRequired = 401 "factor_required",
    Forbidden = 403 "forbidden",
    FactorMissing = 403 "factor_required",
    AccountDeactivated = 403 "account_deactivated",
    AccountSuspended = 403 "account_suspended",
    MethodNotAllowed = 403 "method_not_allowed",
    ReauthTokenInvalid = 403 "reauth_token_invalid",
    ReauthTokenWrongOwner = 403 "reauth_token_wrong_owner",
    ReauthTokenUsed = 403 "reauth_token_used",
    ReauthTokenExpired = 403 "reauth_token_expired",
    ReauthTokenMismatch = 403 "reauth_token_mismatch",
    ReauthTokenUnverified = 403 "reauth_token_unverified",
    ApprovalRequired = 403 "approval_required",
    ApprovalRejected = 403 "approval_rejected",
    NotFound = 404 "not_found",
    CodeNotFound = 404 "code_not_found",
    SelfAction = 409 "self_action",
    OwnsAgencies = 409 "owns_agencies",
    OwnerNotActive = 409 "owner_not_active",
    EmailTaken = 409 "email_taken",
    EmailMismatch = 409 "email_mismatch",
    Conflict = 409 "conflict",
    ApproversMissing = 409 "approvers_missing",
    RequestClosed = 409 "request_closed",
    CodeExpired = 410 "code_expired",
    PayloadTooLarge = 413 "payload_too_large",
    AccountLocked = 423 "account_locked",
    TooManyAttempts = 429 "too_many_attempts",
    InternalError = 500 "internal_error",
    Unavailable = 503 "unavailable",
    OutcomeUnknown = 503 "outcome_unknown",
    ProviderUnavailable = 503 "provider_unavailable",
}

impl Error {
    /// The stable code, such as `reauth_required`.
    pub fn code(&self) -> &'static str {
        self.0.code.name()
    }

    /// What happened and what to do, safe to show to the caller.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

#[doc(hidden)]
impl Error {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { code, message, extra: Map::new(), retry_after: None, cause: None, rerun: false }))
    }

    pub fn invalid(field: &str, problem: impl std::fmt::Display) -> Self {
        Self::new(Code::InvalidRequest, format!("`{field}` {problem}."))
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(Code::Forbidden, message)
    }

    pub fn not_found(kind: &str, id: impl std::fmt::Display) -> Self {
        Self::new(Code::NotFound, format!("No {kind} has the id {id}."))
    }

    pub fn internal(cause: impl std::fmt::Display) -> Self {
        Self::new(Code::InternalError, "Something went wrong on our side. Try again.").caused_by(cause)
    }

    pub fn unavailable(cause: impl std::fmt::Display) -> Self {
        Self::new(Code::Unavailable, "The service is busy and nothing was changed. Try again in a moment.")
            .retry_after(1)
            .caused_by(cause)
    }

    pub fn outcome_unknown(cause: impl std::fmt::Display) -> Self {
        let message = "We could not learn whether the change was made. Check its result before you try again.";
        Self::new(Code::OutcomeUnknown, message).retry_after(5).caused_by(cause)
    }

    /// What was read changed before it could be written.
    pub fn stale() -> Self {
        Self::unavailable("other requests kept changing the same items").rerun()
    }

    /// Asks for the request to be read and judged afresh. This error is the answer only if that
    /// keeps happening.
    pub fn rerun(mut self) -> Self {
        self.0.rerun = true;
        self
    }

    pub fn is(&self, code: Code) -> bool {
        self.0.code == code
    }

    pub fn with(mut self, field: &str, value: Value) -> Self {
        self.0.extra.insert(field.to_owned(), value);
        self
    }

    /// For a refusal of one among several targets. Bad input and failures are about none of them.
    pub(crate) fn about_user(mut self, id: &str) -> Self {
        if self.is(Code::InvalidRequest) || self.0.cause.is_some() {
            return self;
        }
        if !self.0.message.contains(id) {
            self.0.message = format!("The user {id}: {}", self.0.message);
        }
        self.with("userId", id.into())
    }

    pub fn retry_after(mut self, seconds: u64) -> Self {
        self.0.retry_after = Some(seconds);
        self
    }

    pub fn caused_by(mut self, cause: impl std::fmt::Display) -> Self {
        self.0.cause = Some(cause.to_string());
        self
    }
}

/// "3 minutes", for a message that tells a person how long to wait.
pub(crate) fn in_minutes(seconds: u64) -> String {
    match seconds.div_ceil(60) {
        0 | 1 => "a minute".to_owned(),
        minutes @ ..=120 => format!("{minutes} minutes"),
        minutes => format!("{} hours", minutes.div_ceil(60)),
    }
}
