//! What an action is shown: the caller, the settings and the items that it asked for.

use crate::access::Caller;
use crate::base::input::Id;
use crate::base::{Code, Error, Result, Secret, Timestamp};
use crate::http::Context;
use crate::model::{
    Account, AuditRecord, Cover, Event, Grants, Intent, Job, MANAGE_FACTORS, Method, Policy, Settings, SettingsChange,
    Wording,
};
use crate::proof::{BegunOn, Pending, Presented, Subject, Token};
use crate::provider::clerk;
use crate::store::{ItemId, Snapshot, Write};

pub struct Scene<'a> {
    pub context: &'a Context,
    pub caller: Caller,
    pub snapshot: Snapshot,
    pub settings: Settings,
    pub policy: &'a Policy,
    /// The caller's, for showing them a user or an agency.
    pub grants: &'a Grants,
    pub now: Timestamp,
    pub(super) presented: Presented,
    /// As it was read. It can show a replay, refuse an outdated basis and word a refusal, but it never allows anything.
    pub(super) token: Option<Token>,
    pub(super) intent: Intent,
    pub(super) wording: Wording,
    /// The values of the params that the intent shows only as `true`.
    pub(super) secrets: Option<Secret>,
}

impl<'a> Scene<'a> {
    pub(crate) fn reads(token: &Presented) -> Vec<ItemId> {
        [ItemId::settings()].into_iter().chain(token.digest().map(ItemId::token)).collect()
    }

    pub(crate) fn new(
        context: &'a Context,
        caller: Caller,
        snapshot: Snapshot,
        presented: Presented,
        intent: Intent,
        wording: Wording,
    ) -> Result<Self> {
        // Before any plan, which could check a password or tell whose address is taken.
        caller.require_in_person()?;
        let settings = Settings::of(&snapshot)?;
        if !matches!(&wording, Wording::BuiltIn(action) if action.name == MANAGE_FACTORS) {
            require_an_admins_factor(&caller.account, &settings, context.policy())?;
        }
        Ok(Self {
            settings,
            policy: context.policy(),
            grants: context.grants(&caller.account),
            now: context.now,
            token: presented.digest().map(|digest| snapshot.get(&ItemId::token(digest))).transpose()?.flatten(),
            context,
            caller,
            snapshot,
            presented,
            intent,
            wording,
            secrets: None,
        })
    }

    /// Someone else's account that the caller may change. Nobody acts on themselves here, and the
    /// transaction checks that the caller still stands, so a super admin always remains.
    pub fn managed_account(&self, id: &Id) -> Result<Account> {
        let account = Account::find(&self.snapshot, id)?;
        if account.id == self.caller.account.id {
            return Err(Error::new(Code::SelfAction, "You cannot do this to your own account. Ask another admin."));
        }
        self.policy.require_power_over(&self.caller.account.role, &account.role)?;
        Ok(account)
    }

    /// Deletes an account, and queues its deletion at Clerk if that is where it signs in.
    pub fn account_deletion(&self, account: &Account) -> Result<Vec<Write>> {
        if account.id == self.caller.account.id {
            self.require_no_approver("delete their account")?;
        }
        let at_clerk = account.identity.clone().filter(|_| clerk::knows(self.context.services.provider(), account));
        let here = account.deletion(self.grants)?.into_iter().map(Ok);
        here.chain(at_clerk.map(|identity| Job::Provider { identity }.queue(self.now))).collect()
    }

    /// The settings as the caller would leave them.
    pub fn settings_after(&self, change: &SettingsChange) -> Result<Settings> {
        let changed = change.applied_to(&self.settings, self.policy, self.context.built_in)?;
        Ok(changed.succeeding(&self.settings, self.caller.session_id()))
    }

    /// For what would leave a rule short of people who can vote.
    pub(crate) fn require_no_approver(&self, what: &str) -> Result<()> {
        match self.settings.is_approver(&self.caller.account.id) {
            true => {
                Err(Error::new(Code::Conflict, format!("An approver cannot {what}. Have the rules changed first.")))
            }
            false => Ok(()),
        }
    }

    /// The write that begins what the caller must then finish without a token.
    pub(crate) fn begin<T: Subject>(&self, subject: T) -> Result<Write> {
        // A token never changes, so if the plan is committed at all, this is true of the one that is spent.
        let could_vote = self.token.as_ref().is_some_and(|token| token.can_vote(self.now));
        let proof = BegunOn { token_id: self.token_id(), method: self.method(), could_vote };
        Pending::open_on_proof(self.context, &self.caller, &self.settings, subject, proof)
    }

    pub(super) fn cover(&self) -> Cover<'_> {
        Cover {
            settings: &self.settings,
            policy: self.policy,
            built_in: self.context.built_in,
            snapshot: &self.snapshot,
        }
    }

    /// How the caller proved themselves.
    pub(super) fn method(&self) -> Option<Method> {
        self.token.as_ref().map(|token| token.method)
    }

    pub(super) fn token_id(&self) -> Option<String> {
        self.token.as_ref().and(self.presented.digest()).map(Token::public_id)
    }

    pub(super) fn record(&self, event: Event) -> AuditRecord {
        (self.context.audit(event).by(&self.caller.account.id))
            .action(Some(&self.intent.action))
            .target(Some(self.wording.target_type()), self.intent.target.as_ref())
            .token(self.token_id())
    }

    pub(super) fn is_replay(&self) -> bool {
        self.token.as_ref().is_some_and(|token| token.was_spent_by(&self.caller))
    }
}

fn require_an_admins_factor(account: &Account, settings: &Settings, policy: &Policy) -> Result<()> {
    let is_admin = account.app.is_none() && policy.is_admin(&account.role);
    match settings.require_factor_for_admins && is_admin && account.factors.is_empty() {
        true => Err(Error::new(
            Code::FactorMissing,
            "Admins need a passkey or an authenticator app. Add one to your account first.",
        )),
        false => Ok(()),
    }
}
