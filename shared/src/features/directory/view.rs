//! What a reader is shown: their role's grants, narrowed further by `x-view-as`.

use crate::access::{Caller, authenticate_reader, lacks};
use crate::base::{Error, Result};
use crate::http::Context;
use crate::model::{Agency, Grants, Role, Scope, Viewer};
use crate::store::{ItemId, Snapshot};

pub(super) struct View<'a> {
    context: &'a Context,
    pub caller: Caller,
    pub view_as: Option<Role>,
    pub grants: Grants,
}

impl<'a> View<'a> {
    pub async fn open(context: &'a Context, also: Vec<ItemId>) -> Result<(Self, Snapshot)> {
        let (caller, snapshot) = authenticate_reader(context, |_| also.clone()).await?;
        let policy = context.policy();
        let mut view = Self { context, grants: context.grants(&caller.account).clone(), caller, view_as: None };
        // Where it is switched off, or from anyone but an admin, the header means nothing.
        if let Some(header) = context.request.header("x-view-as").filter(|_| view.may_view_as()) {
            let role = Role::from_field("x-view-as", &header)?;
            policy.require_known("x-view-as", &role)?;
            view.grants.narrow_to(policy.grants(role.as_str()));
            view.view_as = Some(role);
        }
        Ok((view, snapshot))
    }

    pub fn may_view_as(&self) -> bool {
        let config = &self.context.services.config;
        config.view_as && config.policy.is_admin(&self.caller.account.role)
    }

    pub fn manageable_roles(&self) -> Vec<Role> {
        let mut roles = self.context.policy().roles_under(&self.caller.account.role);
        roles.retain(|role| self.require("users:manage").is_ok() && self.require_power_over(role).is_ok());
        roles
    }

    pub fn require_power_over(&self, role: &Role) -> Result<()> {
        let mut held = [&self.caller.account.role].into_iter().chain(&self.view_as);
        held.try_for_each(|held| self.context.policy().require_power_over(held, role))
    }

    pub fn require(&self, permission: &str) -> Result<(), Error> {
        if self.grants.permissions.contains(permission) { Ok(()) } else { Err(lacks(permission)) }
    }

    pub fn sees(&self, agency: &Agency) -> bool {
        let account = &self.caller.account;
        self.grants.shows(
            &Viewer::new(account.role.as_str(), account.id.as_str()),
            "agencies",
            &agency.view(&Grants::hiding_nothing()),
        )
    }

    pub fn sees_all_agencies(&self) -> bool {
        self.grants.scope("agencies") == Some(&Scope::All)
    }

    pub fn sees_only_own_agencies(&self) -> bool {
        match self.grants.scope("agencies") {
            Some(Scope::All) => false,
            Some(Scope::Rules(rules)) => rules.iter().all(|rule| rule.field == "ownerId"),
            None => true,
        }
    }
}
