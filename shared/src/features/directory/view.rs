//! What a reader is shown: their role's grants, narrowed further by `x-view-as`.

use serde_json::Value;

use crate::agency::Agency;
use crate::error::{Error, Result};
use crate::http::Context;
use crate::policy::{Grants, Role, Scope, Viewer};
use crate::session::{Caller, lacks};
use crate::store::{Key, Snapshot};

pub(super) struct View<'a> {
    context: &'a Context,
    pub caller: Caller,
    pub view_as: Option<Role>,
    pub grants: Grants,
}

impl<'a> View<'a> {
    pub async fn open(context: &'a Context, also: Vec<Key>) -> Result<(Self, Snapshot)> {
        let (caller, snapshot) = context.authenticate_reader(|_| also).await?;
        let policy = &context.services.config.policy;
        let mut view =
            Self { context, grants: policy.grants(caller.account.role.as_str()).clone(), caller, view_as: None };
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
        self.context.services.config.view_as && self.caller.account.role.is_admin()
    }

    pub fn require(&self, permission: &str) -> Result<(), Error> {
        if self.grants.permissions.contains(permission) { Ok(()) } else { Err(lacks(permission)) }
    }

    pub fn shown(&self, mut thing: Value) -> Value {
        self.grants.redact(&mut thing["attributes"]);
        thing
    }

    pub fn sees(&self, agency: &Agency) -> bool {
        let account = &self.caller.account;
        self.grants.shows(&Viewer::new(account.role.as_str(), account.id.as_str()), "agencies", &agency.view())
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
