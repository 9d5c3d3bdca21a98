//! Handing a letter to SES or to an SMTP server.

use std::time::Duration;

use aws_sdk_sesv2::error::SdkError;
use aws_sdk_sesv2::error::{BuildError, ProvideErrorMetadata};
use aws_sdk_sesv2::types::{Body, Content, Destination, EmailContent};
use lettre::address::{Address, Envelope};
use lettre::message::{Mailbox, MultiPart};
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};
use serde::Serialize;
use url::Url;

use super::aws::{Aws, describe};
use super::managed_secret::ManagedSecret;
use crate::base::{Clock, ConfigError, Env, is_loopback};

const MAX_ERROR_CHARACTERS: usize = 500;
const SMTP_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Serialize)]
pub struct Letter {
    /// The outbox entry's.
    #[serde(skip)]
    pub id: String,
    pub to: String,
    pub subject: String,
    pub text: String,
    pub html: String,
}

pub trait Post: Sync {
    fn send(&self, letter: &Letter) -> impl Future<Output = Result<(), Undelivered>> + Send;
}

pub struct Undelivered {
    pub(crate) cause: String,
    pub(crate) is_final: bool,
}

impl Undelivered {
    pub fn for_now(cause: impl std::fmt::Display) -> Self {
        Self { cause: cause.to_string().chars().take(MAX_ERROR_CHARACTERS).collect(), is_final: false }
    }

    pub fn for_good(cause: impl std::fmt::Display) -> Self {
        Self { is_final: true, ..Self::for_now(cause) }
    }
}

pub struct Mailer {
    from: Mailbox,
    carrier: Carrier,
}

enum Carrier {
    Ses(aws_sdk_sesv2::Client),
    /// The server's URL, which may hold a password.
    Smtp(ManagedSecret),
}

impl Mailer {
    /// SMTP if `SMTP_URL` or `SMTP_URL_SECRET_ARN` is set, and otherwise SES.
    pub async fn from_env(env: &Env, aws: &Aws) -> Result<Self, ConfigError> {
        let malformed = |_| ConfigError::new("MAIL_FROM", "must be an address such as security@example.com");
        let from: Mailbox = env.require("MAIL_FROM")?.parse().map_err(malformed)?;
        let url = ManagedSecret::new("SMTP_URL", env, aws, &Clock::default())?;
        let carrier = match url.is_set() {
            true => smtp_transport(&url, &from).await.map(|_| Carrier::Smtp(url))?,
            false => Carrier::Ses(aws.ses()?),
        };
        Ok(Self { from, carrier })
    }

    async fn by_smtp(&self, url: &ManagedSecret, letter: &Letter) -> Result<(), Undelivered> {
        let to: Address = letter.to.parse().map_err(Undelivered::for_good)?;
        // Left to itself, `lettre` reads the envelope back from the header, and fails on quotes and brackets.
        let envelope = Envelope::new(Some(self.from.email.clone()), vec![to.clone()]).map_err(Undelivered::for_good)?;
        let message = lettre::Message::builder()
            .envelope(envelope)
            .from(self.from.clone())
            .to(Mailbox::new(None, to))
            .subject(&letter.subject)
            // The same on every try, so that a mailbox can drop a second copy.
            .message_id(Some(format!("<{}@{}>", letter.id, self.from.email.domain())))
            .multipart(MultiPart::alternative_plain_html(letter.text.clone(), letter.html.clone()))
            .map_err(Undelivered::for_good)?;
        let transport = smtp_transport(url, &self.from).await.map_err(Undelivered::for_now)?;
        match tokio::time::timeout(SMTP_TIMEOUT, transport.send(message)).await {
            Ok(Ok(_)) => Ok(()),
            // The client gives up by itself if the server lacks SMTPUTF8, which such an address needs.
            Ok(Err(error)) if error.is_permanent() || error.is_client() && error.to_string().contains("SMTPUTF8") => {
                Err(Undelivered::for_good(format!("SMTP: {error}")))
            }
            Ok(Err(error)) => Err(Undelivered::for_now(format!("SMTP: {error}"))),
            Err(_) => Err(Undelivered::for_now("SMTP: the server did not answer in time")),
        }
    }

    async fn by_ses(&self, client: &aws_sdk_sesv2::Client, letter: &Letter) -> Result<(), Undelivered> {
        let request = (client.send_email().from_email_address(self.from.to_string()))
            .destination(Destination::builder().to_addresses(&letter.to).build())
            .content(ses_content(letter).map_err(Undelivered::for_good)?);
        let sent = match request.clone().send().await {
            // SES gave no answer, so another connection may do better at once.
            Err(SdkError::DispatchFailure(_) | SdkError::TimeoutError(_)) => request.send().await,
            answered => answered,
        };
        sent.map(drop).map_err(|error| {
            let cause = format!("SES: {}", describe(&error));
            match error.code() {
                Some("MessageRejected" | "BadRequestException") => Undelivered::for_good(cause),
                _ => Undelivered::for_now(cause),
            }
        })
    }
}

impl Post for Mailer {
    async fn send(&self, letter: &Letter) -> Result<(), Undelivered> {
        match &self.carrier {
            Carrier::Ses(client) => self.by_ses(client, letter).await,
            Carrier::Smtp(url) => self.by_smtp(url, letter).await,
        }
    }
}

fn ses_content(letter: &Letter) -> Result<EmailContent, BuildError> {
    let part = |text: &str| Content::builder().data(text).charset("UTF-8").build();
    let body = Body::builder().text(part(&letter.text)?).html(part(&letter.html)?).build();
    let message = aws_sdk_sesv2::types::Message::builder().subject(part(&letter.subject)?).body(body).build();
    Ok(EmailContent::builder().simple(message).build())
}

async fn smtp_transport(
    url: &ManagedSecret,
    from: &Mailbox,
) -> Result<AsyncSmtpTransport<Tokio1Executor>, ConfigError> {
    let malformed = || ConfigError::new("SMTP_URL", "must be a URL such as smtps://user:password@smtp.example.com");
    let mut url = with_tls(Url::parse(url.current().await?.expose()).map_err(|_| malformed())?);
    // `lettre` greets with the path, or else as `[127.0.0.1]`, which many servers refuse.
    if url.path().trim_matches('/').is_empty() {
        url.set_path(&idna::domain_to_ascii(from.email.domain()).unwrap_or_default());
    }
    Ok(AsyncSmtpTransport::<Tokio1Executor>::from_url(url.as_str()).map_err(|_| malformed())?.build())
}

/// Mail holds links and codes, so it leaves this machine only under TLS.
fn with_tls(mut url: Url) -> Url {
    if url.scheme() == "smtp" && !is_loopback(&url) {
        url.set_query(Some("tls=required"));
    }
    url
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_is_spoken_to_in_the_clear() {
        for (given, used) in [
            ("smtp://mail.example.com", "smtp://mail.example.com?tls=required"),
            ("smtp://mail.example.com?tls=opportunistic", "smtp://mail.example.com?tls=required"),
            ("smtps://mail.example.com", "smtps://mail.example.com"),
            ("smtp://127.0.0.1:1025", "smtp://127.0.0.1:1025"),
        ] {
            assert_eq!(with_tls(Url::parse(given).unwrap()).as_str(), used);
        }
    }
}
