//! Proof by password.

use super::evidence::{Evidence, Proof, Verdict};
use super::guess::Try;
use super::methods::{allowed_methods, require_among};
use crate::base::Result;
use crate::base::input::Password;
use crate::effects::Services;
use crate::model::{Account, Binding, Credentials, Method, PasswordHash, Settings};
use crate::provider::clerk;
use crate::store::Snapshot;

/// Whether the password is right, by Clerk's word for a linked account and otherwise by our hash.
/// `None` if Clerk holds no password for it. The caller has counted the guess.
pub(crate) async fn is_right_password(
    services: &Services,
    account: &Account,
    credentials: &Credentials,
    password: &Password,
) -> Result<Option<bool>> {
    match &account.identity {
        Some(identity) => clerk::check_password(services.provider(), identity, password).await,
        None => PasswordHash::check(credentials.password_hash.as_ref(), password).await.map(Some),
    }
}

impl Evidence for Password {
    fn method(&self) -> Method {
        Method::Password
    }

    fn when_wrong(&self) -> &'static str {
        "The password is wrong."
    }

    fn binding(&self, _attempt: &Try<'_>, _snapshot: &Snapshot) -> Result<Binding> {
        Ok(Binding::default())
    }

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a> {
        Box::pin(async move {
            let (context, account) = (attempt.context, &attempt.caller.account);
            let credentials = Credentials::of(snapshot, &account.id)?;
            let Some(is_right) = is_right_password(&context.services, account, &credentials, self).await? else {
                let account = Account { has_password: false, ..account.clone() };
                return require_among(
                    Method::Password,
                    &allowed_methods(&account, &Settings::of(snapshot)?, context.policy()),
                )
                .map(|()| None);
            };
            let hash_stands = account.identity.is_none().then(|| credentials.unchanged(&account.id));
            Ok(is_right.then(|| Proof::of(hash_stands)))
        })
    }
}
