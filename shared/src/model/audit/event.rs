//! What can happen, by the name that it is recorded under.

use crate::platform::Metric;

macro_rules! events {
    ($($(#[$comment:meta])* $variant:ident = $name:literal,)*) => {
        #[derive(Clone)]
        pub enum Event {
            $($(#[$comment])* $variant,)*
            /// A guarded action, by its name.
            Action(String),
        }

        impl Event {
            /// Of all but the guarded actions.
            pub const NAMES: &[&str] = &[$($name,)*];

            pub(crate) fn name(&self) -> String {
                match self {
                    $(Self::$variant => $name.to_owned(),)*
                    Self::Action(action) => format!("action.{action}"),
                }
            }
        }
    };
}

events! {
    ReauthSuccess = "REAUTH_SUCCESS",
    ReauthFailed = "REAUTH_FAILED",
    /// An action was asked for without a token, which is how every dialog begins.
    ReauthRequired = "REAUTH_REQUIRED",
    ReauthTokenInvalid = "REAUTH_TOKEN_INVALID",
    /// The table would not take an action's transaction. That is our fault, and says nothing of the token.
    WriteRefused = "server.write_refused",
    /// A guarded action was refused with 403, for another cause than its token.
    GuardRefused = "guard.refused",
    LoginSuccess = "auth.login.success",
    LoginFailed = "auth.login.failed",
    /// The password was right, and a factor is still to come.
    LoginFactorRequired = "auth.login.factor_required",
    Logout = "auth.logout",
    ResetRequest = "auth.password.reset_request",
    ResetComplete = "auth.password.reset_complete",
    SessionRevoked = "auth.session.revoked",
    RoleChanged = "auth.role.changed",
    ReauthRequested = "auth.reauth.requested",
    FactorAdded = "auth.factor.added",
    EmailChanged = "auth.email.changed",
    AccountLinked = "auth.account.linked",
    HandoffBegun = "auth.handoff.begun",
    RequestCreated = "request.created",
    RequestApproved = "request.approved",
    RequestVotedAgainst = "request.voted_against",
    RequestRejected = "request.rejected",
    RequestCancelled = "request.cancelled",
    RequestExpired = "request.expired",
    AppUserCreated = "app_user.created",
    AppUserUpdated = "app_user.updated",
    AppUserDeleted = "app_user.deleted",
    AppUserLinked = "app_user.link_made",
    UserUpdated = "user.updated",
    UserInvited = "user.invited",
    MailResent = "mail.resent",
    AgencyCreated = "agency.created",
    AgencyUpdated = "agency.updated",
    OperatorSeedAdmin = "operator.seed_admin",
    OperatorCreateUser = "operator.create_user",
    OperatorDeleteUser = "operator.delete_user",
    OperatorCreateAgency = "operator.create_agency",
    OperatorDeleteAgency = "operator.delete_agency",
    OperatorAllowEmailConfirmation = "operator.allow_email_confirmation",
    OperatorDeclareApp = "operator.declare_app",
    OperatorClearRules = "operator.clear_rules",
    OperatorUnlock = "operator.unlock",
    OperatorResetFactors = "operator.reset_factors",
    OperatorLink = "operator.link",
    OperatorImport = "operator.import",
    OperatorEraseBegun = "operator.erase_begun",
    OperatorErase = "operator.erase",
    OperatorSetRetention = "operator.set_retention",
}

impl Event {
    /// The zeros let an alarm return to OK, which it does slowly on missing data.
    pub(super) fn metrics(&self) -> &'static [(Metric, u32)] {
        match self {
            Self::ReauthSuccess => &[(Metric::ReauthSucceeded, 1), (Metric::ReauthFailed, 0)],
            Self::ReauthFailed => &[(Metric::ReauthSucceeded, 0), (Metric::ReauthFailed, 1)],
            Self::ReauthTokenInvalid => &[(Metric::ReauthTokenInvalid, 1)],
            Self::Action(_) | Self::RoleChanged => &[(Metric::GuardedActions, 1), (Metric::ReauthTokenInvalid, 0)],
            Self::RequestCreated => &[(Metric::RequestsMade, 1)],
            Self::RequestRejected => &[(Metric::RequestsRejected, 1)],
            _ => &[],
        }
    }
}
