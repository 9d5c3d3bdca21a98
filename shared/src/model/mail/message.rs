//! One mail, from the outbox to its words.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::details::Details;
use super::event::MailEvent;
use super::template::{Template, Values};
use crate::base::input::{Email, Id, Name};
use crate::base::{Error, Result, Secret};
use crate::model::account::Account;
use crate::model::description::Description;
use crate::model::ticket::Ticket;
use crate::platform::{Keyring, Letter, Sealed};

/// What a mail is about.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Mail {
    pub(crate) event: MailEvent,
    pub(crate) to: Email,
    pub(crate) account_id: Id,
    #[serde(deserialize_with = "Name::stored")]
    name: Name,
    /// The application whose user they are.
    app: Option<String>,
    summary: Option<String>,
    /// A code, or the token of a link. Erased on delivery.
    secret: Option<Sealed>,
    /// The request on whose page the secret is a ticket.
    request_id: Option<Id>,
    /// What a code approves. They are the caller's params, so they are treated as a secret too.
    details: Option<Sealed>,
}

impl Mail {
    pub fn new(event: MailEvent, account: &Account) -> Self {
        let (to, account_id, name) = (account.email.afresh(), account.id.clone(), account.name.clone());
        let app = account.app.as_ref().map(|app| app.name.to_string());
        Self { event, to, account_id, name, app, summary: None, secret: None, request_id: None, details: None }
    }

    /// Sends it to an address that is not yet the account's.
    pub(crate) fn addressed_to(self, to: Email) -> Self {
        Self { to: to.afresh(), ..self }
    }

    pub fn about(self, summary: impl Into<String>) -> Self {
        Self { summary: Some(summary.into()), ..self }
    }

    pub(crate) async fn carrying(self, data_keys: &Keyring, secret: &Secret) -> Result<Self> {
        Ok(Self { secret: Some(data_keys.seal(&self.purpose(), secret).await?), ..self })
    }

    pub(crate) fn leading_to(self, request: &Id) -> Self {
        Self { request_id: Some(request.clone()), ..self }
    }

    /// With `is_required`, it shows the details even if its template has no place for them.
    pub(crate) async fn describing(
        self,
        data_keys: &Keyring,
        description: &Description,
        is_required: bool,
    ) -> Result<Self> {
        let details = Secret::new(json!(Details::of(description, is_required)).to_string());
        Ok(Self { details: Some(data_keys.seal(&self.details_purpose(), &details).await?), ..self }
            .about(&description.summary))
    }

    /// `edited` is what is stored under the event's `template_item`.
    pub(crate) async fn letter(
        &self,
        id: &Id,
        edited: Option<Template>,
        site_url: &str,
        page_origin: Option<&str>,
        data_keys: &Keyring,
    ) -> Result<Letter> {
        let secret = match &self.secret {
            Some(sealed) => data_keys.open(&self.purpose(), sealed).await?,
            None => Secret::new(""),
        };
        let details = match &self.details {
            Some(sealed) => {
                let details = data_keys.open(&self.details_purpose(), sealed).await?;
                serde_json::from_str(details.expose()).map_err(|_| Error::internal("a mail's details are damaged"))?
            }
            None => Details::default(),
        };
        // In the fragment, the token reaches no server's log and no Referer header.
        let link = match (&self.request_id, page_origin) {
            (Some(request), Some(origin)) => Ticket::url(origin, request.as_str(), &secret),
            (Some(_), None) => return Err(Error::internal("PAGE_ORIGIN is not set")),
            (None, _) => format!("{site_url}/reset-password#token={}", secret.expose()),
        };
        let values = Values {
            details: &details,
            email: self.to.as_str(),
            name: self.name.as_str(),
            account_id: self.account_id.as_str(),
            site_url,
            app: self.app.as_deref().unwrap_or_default(),
            summary: self.summary.as_deref().unwrap_or_default(),
            code: secret.expose(),
            link: &link,
        };
        // An earlier release stored templates without this check.
        let edited = edited.filter(|template| {
            let checked = template.check_placement(&self.event.placeholders());
            checked
                .inspect_err(|error| tracing::error!(mail = self.event.key(), %error, "the default template is used"))
                .is_ok()
        });
        let for_an_app = self.app.as_ref().and_then(|_| self.event.template_for_an_app());
        Ok(edited.or(for_an_app).unwrap_or_else(|| self.event.default_template()).render(id, &values))
    }

    /// Names the recipient, so that an entry whose address was altered cannot be opened.
    fn purpose(&self) -> String {
        format!("a mail to {}", self.to.key())
    }

    fn details_purpose(&self) -> String {
        format!("the details of {}", self.purpose())
    }
}
