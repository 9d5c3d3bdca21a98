//! Mail. It is queued in the transaction that causes it, and put into words when it is delivered.

#[path = "editing.rs"]
mod editing;
#[path = "event.rs"]
mod event;
#[path = "../../platform/post.rs"]
mod post;
#[path = "template.rs"]
mod template;

use serde::{Deserialize, Serialize};

pub use editing::{EventChange, EventSetup};
pub use event::MailEvent;
pub use post::{Letter, Mailer, Post};
use template::Values;

use crate::account::Account;
use crate::clock::Timestamp;
use crate::error::Result;
use crate::input::{Email, Id, Name};
use crate::keys::Sealed;
use crate::outbox::Job;
use crate::secret::Secret;
use crate::services::Services;
use crate::store::{Key, Write};

/// What a mail is about.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Mail {
    pub(crate) event: MailEvent,
    pub(crate) to: Email,
    account_id: Id,
    name: Name,
    summary: Option<String>,
    /// A code, or the token of a link. Erased on delivery.
    secret: Option<Sealed>,
}

impl Mail {
    pub fn new(event: MailEvent, account: &Account) -> Self {
        let (to, account_id, name) = (account.email.clone(), account.id.clone(), account.name.clone());
        Self { event, to, account_id, name, summary: None, secret: None }
    }

    /// Sends it to an address that is not yet the account's.
    pub(crate) fn addressed_to(self, to: Email) -> Self {
        Self { to, ..self }
    }

    pub fn about(self, summary: impl Into<String>) -> Self {
        Self { summary: Some(summary.into()), ..self }
    }

    pub(crate) async fn carrying(self, services: &Services, secret: &Secret) -> Result<Self> {
        Ok(Self { secret: Some(services.data_keys.seal(&self.purpose(), secret).await?), ..self })
    }

    pub fn queue(self, now: Timestamp) -> Result<Write> {
        Job::Mail(self).queue(now)
    }

    pub(crate) async fn letter(&self, services: &Services, id: &Id) -> Result<Letter> {
        let secret = match &self.secret {
            Some(sealed) => services.data_keys.open(&self.purpose(), sealed).await?,
            None => Secret::new(""),
        };
        let site_url = services.config.site_url.as_deref().unwrap_or_default();
        let values = Values {
            email: self.to.as_str(),
            name: self.name.as_str(),
            account_id: self.account_id.as_str(),
            site_url,
            summary: self.summary.as_deref().unwrap_or_default(),
            code: secret.expose(),
            // In the fragment, the token reaches no server's log and no Referer header.
            link: &format!("{site_url}/reset-password#token={}", secret.expose()),
        };
        let edited = services.store.get(Key::template(self.event)).await?;
        Ok(edited.unwrap_or_else(|| self.event.default_template()).render(id, &values))
    }

    /// Names the recipient, so that an entry whose address was altered cannot be opened.
    fn purpose(&self) -> String {
        format!("a mail to {}", self.to)
    }
}
