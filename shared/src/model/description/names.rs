//! Who is reading a description, and what they may learn from it about the ids that it holds.

use std::cell::RefCell;

use serde::de::DeserializeOwned;

use crate::base::Result;
use crate::base::input::Id;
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
    pub(super) account: &'a Account,
    pub(super) grants: &'a Grants,
    snapshot: &'a Snapshot,
    unread: RefCell<Vec<ItemId>>,
}

impl<'a> Reader<'a> {
    pub fn new(account: &'a Account, grants: &'a Grants, snapshot: &'a Snapshot) -> Self {
        Self { account, grants, snapshot, unread: RefCell::default() }
    }

    /// The items that were asked for and that the snapshot lacks. A description is whole only once there are none.
    pub fn into_unread(self) -> Vec<ItemId> {
        self.unread.into_inner()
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
        match *id == self.account.id {
            true => Ok(Some(self.account.clone())),
            false if self.grants.permissions.contains("users:manage") => self.get(ItemId::account(id)),
            false => Ok(None),
        }
    }

    /// A user's address or an agency's name. An action whose sentence asks for it shows it to all who may take it.
    pub(super) fn short_name(&self, kind: Kind, id: &Id) -> Result<Option<String>> {
        Ok(match kind {
            Kind::User => self.get::<Account>(ItemId::account(id))?.map(|user| harmless_name(user.email.as_str())),
            Kind::Agency => self.get::<Agency>(ItemId::agency(id))?.map(|agency| shown(agency.name.as_str())),
        })
    }

    /// The address is first, because anyone can take any name.
    pub(super) fn full_name(&self, id: &Id) -> Result<Option<String>> {
        Ok(self.user(id)?.map(|user| format!("{} ({})", harmless_name(user.email.as_str()), shown(user.name.as_str()))))
    }
}

pub(super) fn shown(name: &str) -> String {
    cut(&harmless_name(name), MAX_NAME_CHARACTERS)
}
