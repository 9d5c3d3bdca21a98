//! What is stored, and the rules that hold whoever asks. It makes writes as values, and neither reads
//! the table nor commits to it.

mod account;
mod agency;
mod app_session;
pub(crate) mod as_json;
mod asker;
mod audit;
mod authenticator;
mod call;
mod card;
mod claim;
mod cover;
mod credentials;
mod description;
mod difference;
mod former_address;
mod gemini;
mod identity;
mod intent;
mod key;
mod key_name;
mod mail;
mod method;
mod notice;
mod outbox;
mod passkey;
mod password;
mod pbkdf2;
mod policy;
mod profile;
mod recovery;
mod request;
mod secrets;
mod settings;
mod settings_change;
mod shelf;
mod ticket;
mod upkeep;
mod user_filter;

pub use account::{Account, Status};
pub use agency::Agency;
pub(crate) use app_session::{AppSession, Failures, MAX_REAUTH_FAILURES};
pub use asker::{AppUser, Asker};
pub use audit::{AuditFilter, AuditRecord, Event, Retention};
pub(crate) use audit::{Story, Trail};
pub(crate) use authenticator::Authenticator;
pub(crate) use call::{CALL, UNSHOWN, params_for_the_trail};
pub(crate) use card::{Among, Card};
pub use claim::EmailClaim;
pub(crate) use cover::Cover;
pub use credentials::{Credentials, MANAGE_FACTORS};
pub(crate) use description::{Basis, Description, Detail, Reader, Wording};
pub use description::{Definition, Sheet};
pub(crate) use difference::difference;
pub(crate) use former_address::FormerAddress;
pub use gemini::{Gemini, GeminiChange, GeminiConfig};
pub use identity::Identity;
pub(crate) use identity::Link;
pub(crate) use intent::Binding;
pub use intent::Intent;
pub use key::{Key, KeyScope};
pub use key_name::KeyKind;
pub(crate) use key_name::KeyName;
pub use mail::{EventChange, EventSetup, Mail, MailEvent};
pub use method::Method;
pub(crate) use notice::Notice;
pub(crate) use outbox::{Entry, Job, State};
pub(crate) use passkey::StoredPasskey;
#[cfg(feature = "operator")]
pub(crate) use password::PREHASHED;
pub use password::PasswordHash;
#[cfg(feature = "operator")]
pub(crate) use pbkdf2::{Pbkdf2, Sha};
pub use policy::{Grants, Policy, PolicyError, Role, Scope, Viewer};
pub(crate) use profile::Profile;
pub(crate) use request::{
    ApprovalRequest, Approver, Confirmation, Matter, Panel, RequestStatus, Requester, Side, Vote,
};
pub(crate) use secrets::{Secrets, values_where};
pub use settings::{CustomAction, Rule, Settings};
pub(crate) use settings::{FactorPeriod, Ruling};
pub use settings_change::SettingsChange;
pub(crate) use shelf::Shelf;
pub(crate) use ticket::{Cause, Purpose, Ticket};
pub(crate) use upkeep::{Rotation, Upkeep};
pub use user_filter::UserFilter;
