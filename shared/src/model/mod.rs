//! What is stored, and the rules that hold whoever asks. It makes writes as values, and neither reads
//! the table nor commits to it.

mod account;
mod agency;
pub(crate) mod as_json;
mod audit;
mod authenticator;
mod claim;
mod credentials;
mod description;
mod gemini;
mod identity;
mod intent;
mod mail;
mod method;
mod outbox;
mod passkey;
mod password;
mod policy;
mod recovery;
mod settings;

pub use account::{Account, Status};
pub use agency::Agency;
pub(crate) use audit::Trail;
pub use audit::{AuditFilter, AuditRecord, Event};
pub(crate) use authenticator::Authenticator;
pub use claim::EmailClaim;
pub use credentials::Credentials;
pub use description::{Definition, Sheet};
pub(crate) use description::{Description, Detail, Reader, Wording};
pub use gemini::{Gemini, GeminiChange, GeminiConfig};
pub use identity::Identity;
pub(crate) use identity::Link;
pub(crate) use intent::Binding;
pub use intent::Intent;
pub use mail::{EventChange, EventSetup, Mail, MailEvent};
pub use method::Method;
pub(crate) use outbox::{Entry, Job, State};
pub(crate) use passkey::StoredPasskey;
pub use password::PasswordHash;
pub use policy::{Grants, Policy, PolicyError, Role, Scope, Viewer};
pub use settings::{Settings, SettingsChange};
