//! The occasions for mail, and what each says by default.

use serde::{Deserialize, Serialize};

use super::template::Template;
use crate::base::tidy;
use crate::store::ItemId;

const NOTICE: &str = "{{ .ActionSummary }}\n\nIf you did not expect this, tell an admin at once.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", try_from = "String")]
pub enum MailEvent {
    Reauthentication,
    Invitation,
    PasswordReset,
    PasswordChanged,
    AccountLocked,
    ReauthBlocked,
    EmailChangeCode,
    EmailChangeNotice,
    FactorsChanged,
    AccountClosed,
    FirstPassword,
    Welcome,
    ApprovalRequested,
    ApprovalOutcome,
    ApproversNotice,
    FailedAttempts,
}

impl TryFrom<String> for MailEvent {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|event| event.key().eq_ignore_ascii_case(tidy(&text)));
        found.ok_or_else(|| format!("must be one of {}", Self::ALL.map(Self::key).join(", ")))
    }
}

impl MailEvent {
    pub const ALL: [Self; 16] = [
        Self::Reauthentication,
        Self::Invitation,
        Self::PasswordReset,
        Self::PasswordChanged,
        Self::AccountLocked,
        Self::ReauthBlocked,
        Self::EmailChangeCode,
        Self::EmailChangeNotice,
        Self::FactorsChanged,
        Self::AccountClosed,
        Self::FirstPassword,
        Self::Welcome,
        Self::ApprovalRequested,
        Self::ApprovalOutcome,
        Self::ApproversNotice,
        Self::FailedAttempts,
    ];

    pub fn key(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }

    pub fn template_item(self) -> ItemId {
        ItemId::template(&self.key())
    }

    /// The placeholder without which this mail would be useless.
    pub(crate) fn secret_placeholder(self) -> Option<&'static str> {
        match self {
            Self::Reauthentication | Self::EmailChangeCode => Some("CodeConfirmation"),
            Self::Invitation | Self::FirstPassword | Self::PasswordReset | Self::ApprovalRequested => Some("Link"),
            _ => None,
        }
    }

    pub(super) fn placeholders(self) -> Vec<&'static str> {
        ["EmailUser", "UserName", "_id", "SiteURL", "ActionSummary"]
            .into_iter()
            .chain(self.secret_placeholder())
            .chain(matches!(self, Self::Reauthentication | Self::ApprovalRequested).then_some("ActionDetails"))
            .chain(self.template_for_an_app().map(|_| "AppName"))
            .collect()
    }

    pub(super) fn default_template(self) -> Template {
        let (subject, body) = match self {
            Self::Reauthentication => (
                "Your confirmation code",
                "You are about to approve this:\n\n{{ .ActionSummary }}\n{{ .ActionDetails }}\nYour code is {{ .CodeConfirmation }}\n\n\
                 It works once. Give it to nobody. If you did not ask for it, someone else has your session: \
                 sign out everywhere at {{ .SiteURL }}",
            ),
            Self::EmailChangeCode => (
                "Confirm your new email address",
                "To make {{ .EmailUser }} the address of your account, enter the code {{ .CodeConfirmation }}\n\n\
                 If you did not ask for it, ignore this mail.",
            ),
            Self::EmailChangeNotice => ("Your email address is being changed", NOTICE),
            Self::FactorsChanged => ("The ways to confirm that it is you have changed", NOTICE),
            Self::ApprovalRequested => (
                "A request needs your approval",
                "You are asked to approve this:\n\n{{ .ActionSummary }}\n{{ .ActionDetails }}\nApprove or reject it here:\n\n\
                 {{ .Link }}\n\n\
                 Opening the link changes nothing. A vote takes your passkey or your authenticator app. If you are \
                 unsure, ask the person through a channel of your own first.",
            ),
            Self::ApprovalOutcome => {
                ("A request has been decided", "{{ .ActionSummary }}\n\nRequests are listed at {{ .SiteURL }}/requests")
            }
            Self::ApproversNotice => ("A notice to all approvers", NOTICE),
            Self::FailedAttempts => ("Someone may be guessing at your account", NOTICE),
            Self::AccountClosed => ("Your account has been closed", NOTICE),
            Self::Invitation => (
                "Set your password",
                "An account has been made for {{ .EmailUser }}. Choose its password here:\n\n{{ .Link }}\n\n\
                 The link works once, for seven days. After that, ask for a new one where you sign in: {{ .SiteURL }}",
            ),
            Self::FirstPassword => (
                "Set your password",
                "Here is a new link with which to choose the first password of {{ .EmailUser }}:\n\n{{ .Link }}\n\n\
                 It works once, for an hour.",
            ),
            Self::Welcome => (
                "Your account is ready",
                "You have chosen the password of {{ .EmailUser }}, and can now sign in at {{ .SiteURL }}\n\n\
                 If someone else used your invitation, tell an admin at once.",
            ),
            Self::PasswordReset => (
                "Reset your password",
                "Someone asked to reset the password of {{ .EmailUser }}. Choose a new one here:\n\n{{ .Link }}\n\n\
                 The link works once, for an hour. If you did not ask for it, ignore this mail.",
            ),
            Self::PasswordChanged => (
                "Your password was changed",
                "The password of {{ .EmailUser }} was just changed.\n\n\
                 If that was not you, tell an admin at once, and reset it at {{ .SiteURL }}",
            ),
            Self::AccountLocked => (
                "Signing in to your account is locked",
                "{{ .ActionSummary }}\n\nIf those attempts were not yours, someone may be guessing your password.",
            ),
            Self::ReauthBlocked => (
                "Someone failed to confirm that they are you",
                "Someone who is signed in as {{ .EmailUser }} failed five times to prove who they are, so sensitive \
                 actions are blocked for 15 minutes.\n\n\
                 If that was not you, someone else has your session. Sign out everywhere at {{ .SiteURL }}",
            ),
        };
        greeting(subject, body)
    }

    /// The default for an application's user, who has never heard of our site and cannot sign in to it. `None` for a
    /// mail that they never get.
    pub(super) fn template_for_an_app(self) -> Option<Template> {
        const NOTICE: &str =
            "{{ .ActionSummary }}\n\nIf you did not expect this, tell the people who run {{ .AppName }}.";
        let (subject, body) = match self {
            Self::Reauthentication => (
                "Your confirmation code for {{ .AppName }}",
                "You are about to approve this:\n\n{{ .ActionSummary }}\n{{ .ActionDetails }}\nYour code is {{ .CodeConfirmation }}\n\n\
                 It works once. Give it to nobody. If you did not ask for it, someone else may be signed in to \
                 {{ .AppName }} as you: change your password there, and sign out everywhere.",
            ),
            Self::EmailChangeNotice => ("Your email address at {{ .AppName }} has changed", NOTICE),
            Self::FactorsChanged => ("The ways to confirm that it is you at {{ .AppName }} have changed", NOTICE),
            Self::FailedAttempts => ("Someone may be guessing at your account at {{ .AppName }}", NOTICE),
            Self::ReauthBlocked => (
                "Someone failed to confirm that they are you at {{ .AppName }}",
                "Someone who is signed in to {{ .AppName }} as you failed five times to prove who they are, so \
                 sensitive actions are blocked for 15 minutes.\n\n\
                 If that was not you, change your password there, and sign out everywhere.",
            ),
            Self::ApprovalOutcome => (
                "Your request at {{ .AppName }} has been decided",
                "{{ .ActionSummary }}\n\nTo finish a request that was approved, do the same again in {{ .AppName }}.",
            ),
            _ => return None,
        };
        Some(greeting(subject, body))
    }
}

fn greeting(subject: &str, body: &str) -> Template {
    Template { subject: subject.to_owned(), text: format!("Hello {{{{ .UserName }}}},\n\n{body}\n"), html: None }
}
