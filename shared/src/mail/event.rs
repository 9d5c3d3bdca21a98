//! The occasions for mail, and what each says by default.

use serde::{Deserialize, Serialize};

use super::template::Template;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MailEvent {
    Invitation,
    PasswordReset,
    PasswordChanged,
    AccountLocked,
    ReauthBlocked,
}

impl MailEvent {
    pub(super) fn default_template(self) -> Template {
        let (subject, body) = match self {
            Self::Invitation => (
                "Set your password",
                "An account has been made for {{ .EmailUser }}. Choose its password here:\n\n{{ .Link }}\n\n\
                 The link works once, for an hour. After that, use \"Forgot your password?\" at {{ .SiteURL }}",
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
        Template { subject: subject.to_owned(), text: format!("Hello {{{{ .UserName }}}},\n\n{body}\n"), html: None }
    }
}
