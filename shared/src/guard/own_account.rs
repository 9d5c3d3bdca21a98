//! What a scene offers to the actions that people take on their own account.

use super::Scene;
use crate::credentials::Credentials;
use crate::error::{Code, Error, Result};
use crate::input::{Id, Password};
use crate::password::PasswordHash;
use crate::provider::clerk;
use crate::reauth::{Binding, Method, Try};
use crate::store::{Key, Write};

impl Scene<'_> {
    /// What `check_password` needs to have been read.
    pub fn password_reads(caller: &Id) -> Vec<Key> {
        vec![Key::credentials(caller), Key::guesses(caller)]
    }

    /// Checks the caller's current password, if they have one, under the guess limit.
    pub async fn check_password(&self, field: &str, password: Option<&Password>) -> Result<()> {
        let (services, mut account) = (&self.context.services, self.caller.account.clone());
        account.has_password = account.has_local_password();
        clerk::consult(services, &mut account).await?;
        if !account.has_password {
            return Ok(());
        }
        if self.is_replay() {
            // The guard answers for itself, and the old password must not count as a guess.
            return Err(Error::new(Code::ReauthTokenUsed, "The token has been used."));
        }
        let password = password.ok_or_else(|| Error::invalid(field, "is required"))?;
        let binding = Binding { action: Some(self.intent.action.clone()), ..Binding::default() };
        let attempt = Try { context: self.context, caller: &self.caller, method: Method::Password, binding: &binding };
        let (hash, guess) = (self.credentials()?.password_hash, attempt.count(&self.snapshot).await?);
        let checked = match &account.identity {
            Some(identity) => clerk::check_password(services, identity, password).await.map(|is| is == Some(true)),
            None => PasswordHash::check(hash.as_ref(), password).await,
        };
        guess.settle(checked.map(|is_right| is_right.then_some(())), &format!("`{field}` is wrong.")).await
    }

    /// Sets the caller's password, and ends every session but this one.
    pub fn password_change(&self, hash: PasswordHash) -> Result<[Write; 3]> {
        let account = &self.caller.account;
        if account.identity.is_some() {
            return Err(Error::forbidden(
                "This account signs in through an identity provider. Change its password there.",
            ));
        }
        Ok([
            account.ending_sessions(self.now).set("hasPassword", true),
            self.caller.session.surviving(),
            self.credentials()?.with_password(hash).save(&account.id)?,
        ])
    }

    /// With `managed_account`, this is why a super admin always remains.
    pub fn require_dispensable(&self) -> Result<()> {
        match self.caller.account.role.is_super_admin() {
            true => Err(Error::new(Code::SelfAction, "A super_admin cannot close their own account. Ask another one.")),
            false => Ok(()),
        }
    }

    pub(crate) fn credentials(&self) -> Result<Credentials> {
        Credentials::of(&self.snapshot, &self.caller.account.id)
    }
}
