//! Who is reading a description, and what they may learn from it about the ids that it holds.

use std::cell::RefCell;

use serde::de::DeserializeOwned;
use serde_json::json;

use super::basis::{Basis, NamedItem};
use crate::base::Result;
use crate::base::input::{Email, Id, Name};
use crate::base::shown::{cut, harmless_name};
use crate::model::account::Account;
use crate::model::agency::Agency;
use crate::model::policy::Grants;
use crate::store::{ItemId, Snapshot};

/// A name's own limit, which spelling characters out can pass.
const MAX_NAME_CHARACTERS: usize = 200;

/// What an id leads to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    User,
    Agency,
}

pub(crate) struct Reader<'a> {
    /// `None` for a robot.
    pub(super) account: Option<&'a Account>,
    pub(super) grants: &'a Grants,
    snapshot: &'a Snapshot,
    tells_renamings: bool,
    wants_details: bool,
    unread: RefCell<Vec<ItemId>>,
    pub(super) basis: RefCell<Basis>,
}

impl<'a> Reader<'a> {
    pub fn new(account: Option<&'a Account>, grants: &'a Grants, snapshot: &'a Snapshot) -> Self {
        Self {
            account,
            grants,
            snapshot,
            tells_renamings: false,
            wants_details: true,
            unread: RefCell::default(),
            basis: RefCell::default(),
        }
    }

    pub fn telling_renamings(self, tells_renamings: bool) -> Self {
        Self { tells_renamings, ..self }
    }

    pub fn wanting_details(self, wants_details: bool) -> Self {
        Self { wants_details, ..self }
    }

    /// What only the details have asked for is not read for someone who wants just the summary.
    pub(super) fn turn_to_the_summary(&self) {
        self.unread.borrow_mut().retain(|_| self.wants_details);
    }

    /// The items that were asked for and that the snapshot lacks. A description is whole only once there are none.
    pub fn finish(self) -> (Vec<ItemId>, Basis) {
        (self.unread.into_inner(), self.basis.into_inner())
    }

    pub(super) fn get<T: DeserializeOwned>(&self, id: ItemId) -> Result<Option<T>> {
        if self.snapshot.covers(&id) {
            return self.snapshot.get(&id);
        }
        self.unread.borrow_mut().push(id);
        Ok(None)
    }

    /// Only if this reader may see it.
    pub(super) fn user(&self, id: &Id) -> Result<Option<Account>> {
        match self.account.filter(|account| account.id == *id) {
            Some(own) => Ok(Some(own.clone())),
            None if self.may("users:manage") => self.any_user(id),
            None => Ok(None),
        }
    }

    /// A user's address or an agency's name. An action whose sentence asks for it shows it to all who may take it.
    pub(super) fn short_name(&self, kind: Kind, id: &Id) -> Result<Option<String>> {
        Ok(match kind {
            Kind::User => self.any_user(id)?.map(|user| harmless_name(user.email.as_str())),
            Kind::Agency => self.any_agency(id)?.map(|agency| shown(agency.name.as_str())),
        })
    }

    pub(super) fn full_name(&self, id: &Id) -> Result<Option<String>> {
        Ok(self.user(id)?.map(|user| person(&user.email, &user.name)))
    }

    /// What an agency was called before, if this reader is told that.
    pub(super) fn earlier_name(&self, id: &Id) -> Result<Option<String>> {
        let agency = if self.tells_renamings { self.any_agency(id)? } else { None };
        let renamed = agency.and_then(|agency| agency.renamed.filter(|renamed| renamed.from != agency.name));
        Ok(renamed.map(|renamed| format!("{} (renamed at {})", shown(renamed.from.as_str()), renamed.at)))
    }

    fn any_user(&self, id: &Id) -> Result<Option<Account>> {
        let user = self.get::<Account>(ItemId::account(id))?;
        let item = user.as_ref().map(|user| NamedItem {
            fact: json!([user.email, user.role]),
            seen: json!([user.email, self.may("users:manage").then_some(&user.role)]),
            unchanged: user.unchanged(),
        });
        self.basis.borrow_mut().note_item(id, item);
        Ok(user)
    }

    fn any_agency(&self, id: &Id) -> Result<Option<Agency>> {
        let agency = self.get::<Agency>(ItemId::agency(id))?;
        let item = agency.as_ref().map(|agency| NamedItem {
            fact: json!(agency.owner_id),
            seen: json!(self.may("agencies:manage").then_some(&agency.owner_id)),
            unchanged: agency.unchanged(),
        });
        self.basis.borrow_mut().note_item(id, item);
        Ok(agency)
    }

    fn may(&self, permission: &str) -> bool {
        self.grants.permissions.contains(permission)
    }
}

/// The address is first, because anyone can take any name.
pub(crate) fn person(email: &Email, name: &Name) -> String {
    format!("{} ({})", harmless_name(email.as_str()), shown(name.as_str()))
}

pub(super) fn shown(name: &str) -> String {
    cut(&harmless_name(name), MAX_NAME_CHARACTERS)
}
