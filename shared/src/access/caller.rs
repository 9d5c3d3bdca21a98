//! Who is calling. The token says where to look; the table says whether they still may.

use super::{Session, Transport, access_token, cookies, outside};
use crate::account::{Account, Status};
use crate::clock::Timestamp;
use crate::error::{Code, Error, Result};
use crate::http::Context;
use crate::input::Id;
use crate::policy::Policy;
use crate::provider::token::Vouched;
use crate::secret::Secret;
use crate::store::{Key, Snapshot, Write};

/// Activity is noted at most this often, so that most reads cost no write.
const ACTIVITY_STEP: i64 = 30;

/// A signed-in person. Only `Context::authenticate` makes one.
pub struct Caller {
    pub account: Account,
    pub(crate) session: Session,
    pub(super) standing: Standing,
}

pub(super) enum Standing {
    Full,
    Impersonated,
    /// Known to the provider, but without an account yet, in a function that may not make one.
    Newcomer,
}

impl Context {
    /// Reads session and account consistently, and in the same round trip whatever `also` names for
    /// the caller's id.
    pub async fn authenticate(&self, also: impl FnOnce(&Id) -> Vec<Key>) -> Result<(Caller, Snapshot)> {
        let token = self.presented_token()?;
        if let Some(vouched) = self.vouched(&token).await? {
            return outside::authenticate(self, vouched, also).await;
        }
        let claims = access_token::read(self, &token).await?;
        if claims.exp <= self.now.seconds() {
            return Err(expired());
        }
        let (account_key, session_key) = (Key::account(&claims.sub), Key::session(&claims.sid));
        let snapshot = self
            .services
            .store
            .read(also(&claims.sub).into_iter().chain([account_key.clone(), session_key.clone()]))
            .await?;
        match (snapshot.get::<Account>(&account_key)?, snapshot.get::<Session>(&session_key)?) {
            (Some(account), Some(session))
                if account.status == Status::Active && session.is_live(&account, self.now) =>
            {
                Ok((Caller { account, session, standing: Standing::Full }, snapshot))
            }
            _ => Err(ended()),
        }
    }

    /// As `authenticate`, for a request that commits no transaction in which to note the activity.
    pub async fn authenticate_reader(&self, also: impl FnOnce(&Id) -> Vec<Key>) -> Result<(Caller, Snapshot)> {
        let (caller, snapshot) = self.authenticate(also).await?;
        if caller.session.transport != Transport::Provider
            && caller.session.last_active_at.plus(ACTIVITY_STEP) <= self.now
            && let Err(error) = self.services.store.update::<Session>(caller.session.still_live(self.now)).await
        {
            // The session only goes idle sooner.
            self.services.report_fault("a session's activity could not be noted", &error);
        }
        Ok((caller, snapshot))
    }

    /// `None` for a token that can only be one of our own.
    pub(super) async fn vouched(&self, token: &Secret) -> Result<Option<Vouched>> {
        match self.services.provider.as_ref().filter(|_| !access_token::looks_ours(token)) {
            Some(provider) => provider.vouch(token, self.now).await.map(Some),
            None => Ok(None),
        }
    }

    pub(super) fn presented_token(&self) -> Result<Secret> {
        if let Some(header) = self.request.header("authorization") {
            let bearer = header.split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
            return bearer.map(|(_, token)| Secret::new(token.trim())).ok_or_else(access_token::invalid);
        }
        let token =
            cookies::read(self, cookies::ACCESS).ok_or_else(|| Error::new(Code::Unauthorized, "Sign in first."))?;
        if !self.request.method.is_safe() {
            self.require_allowed_origin()?;
        }
        Ok(token)
    }
}

impl Caller {
    pub fn require(&self, policy: &Policy, permission: &str) -> Result<()> {
        match policy.allows(self.account.role.as_str(), permission) {
            true => Ok(()),
            false => Err(lacks(permission)),
        }
    }

    pub fn require_admin(&self) -> Result<()> {
        match self.account.role.is_admin() {
            true => Ok(()),
            false => Err(Error::forbidden("Admin role required.")),
        }
    }

    /// Holds only while account and session stand as they did when the caller's permission was judged.
    pub(crate) fn standing(&self, now: Timestamp) -> [Write; 2] {
        [self.account.sessions_stand(), self.session.still_live(now)]
    }
}

pub(crate) fn lacks(permission: &str) -> Error {
    Error::forbidden(format!("Your role lacks the permission {permission}.")).with("permission", permission.into())
}

pub(super) fn expired() -> Error {
    Error::new(Code::TokenExpired, "The access token has expired. Refresh it.")
}

pub(super) fn ended() -> Error {
    Error::new(Code::Unauthorized, "Your session has ended. Sign in again.")
}
