//! Proving it again: which methods an account has, checking one, and the token that it earns.

mod address;
mod audience;
mod code;
mod describe;
mod evidence;
mod guess;
mod methods;
mod named_intent;
mod passkey;
mod password;
mod pending;
mod recovery;
mod request;
mod token;
mod totp;
mod verify;
mod webauthn;

pub use audience::Audience;
pub(crate) use code::{MailedCode, count_mailing, uncount_mailing};
pub(crate) use describe::{Onlooker, describe, summarize};
pub(crate) use guess::{Try, forgive_old_password};
pub use methods::detect;
pub(crate) use methods::detection_from_the_table;
pub(crate) use named_intent::params_for_a_challenge;
pub(crate) use password::is_right_password;
pub(crate) use pending::{BegunOn, Pending, Subject};
pub(crate) use recovery::{WRONG_RECOVERY_CODE, use_recovery_code};
pub use request::request;
pub(crate) use token::{Demand, Presented, Refusal, Token};
pub(crate) use totp::WRONG_APP_CODE;
pub use verify::verify;
pub(crate) use webauthn::{Ceremony, WRONG_PASSKEY, passkey_domain, relying_party};
