//! What a scene offers to the actions that people take on their own account.

use super::scene::Scene;
use crate::base::input::{Id, Password};
use crate::base::{Code, Error, Result};
use crate::model::{Binding, Credentials, Method, PasswordHash};
use crate::proof::{Try, forgive_old_password, is_right_password};
use crate::provider::clerk;
use crate::store::{ItemId, Write};

impl Scene<'_> {
    /// What `check_password` needs to have been read.
    pub fn password_reads(caller: &Id) -> Vec<ItemId> {
        vec![ItemId::credentials(caller), ItemId::guesses(caller)]
    }

    /// Checks the caller's current password, if they have one, under the guess limit.
    pub async fn check_password(&self, field: &str, password: Option<&Password>) -> Result<()> {
        if self.is_replay() {
            // The guard refuses a replay whatever is planned, so Clerk is not asked, and the old password counts as
            // no guess. Without a password the plan goes on, because it says which methods the challenge may offer.
            return match self.caller.account.has_password {
                true => Err(Error::new(Code::ReauthTokenUsed, "The token has been used.")),
                false => Ok(()),
            };
        }
        let (services, mut account) = (&self.context.services, self.caller.account.clone());
        account.has_password = account.has_local_password();
        clerk::consult(services.provider(), &mut account).await?;
        if !account.has_password {
            return Ok(());
        }
        let password = password.ok_or_else(|| Error::invalid(field, "is required"))?;
        let binding = Binding { action: Some(self.intent.action.clone()), ..Binding::default() };
        let attempt = Try { context: self.context, caller: &self.caller, method: Method::Password, binding: &binding };
        let (credentials, guess) = (self.credentials()?, attempt.count(&self.snapshot).await?);
        let checked = is_right_password(services, &account, &credentials, password).await;
        let checked = checked.map(|is_right| (is_right == Some(true)).then_some(()));
        guess.settle(checked, &format!("`{field}` is wrong.")).await
    }

    /// Sets the caller's password, and ends every session but this one. The new one is hashed last, as that costs most.
    pub async fn password_change(&self, current: Option<&Password>, new: &Password) -> Result<Vec<Write>> {
        let account = &self.caller.account;
        PasswordHash::require_strong("newPassword", new, &account.email)?;
        if account.identity.is_some() {
            return Err(Error::forbidden(
                "This account signs in through an identity provider. Change its password there.",
            ));
        }
        self.check_password("currentPassword", current).await?;
        let hash = PasswordHash::of(new).await?;
        let mut writes = forgive_old_password(account, &self.snapshot, self.now)?;
        writes.extend([
            account.choosing_a_password(self.now),
            self.caller.session()?.surviving_a_new_password(),
            self.credentials()?.with_password(hash).save(&account.id)?,
        ]);
        Ok(writes)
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
