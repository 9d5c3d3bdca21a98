//! Which users a reader asks for.

use super::account::Account;
use super::policy::Role;
use super::shelf::Shelf;
use crate::base::input::{Email, Search};
use crate::base::{Error, Result};

/// Every part that is given must match.
pub struct UserFilter {
    /// The spellings of the start of an address. There is at least one.
    pub(crate) beginnings: Vec<String>,
    address: Option<Email>,
    pub(crate) search: Option<Search>,
    pub(crate) role: Option<Role>,
    pub(crate) status: Option<Shelf>,
}

impl UserFilter {
    /// Reads the parameters of `GET /api/admin/users`.
    pub fn parse<'a>(field: impl Fn(&str) -> Option<&'a str>) -> Result<Self> {
        let address = field("address").map(|text| Email::from_field("address", text)).transpose()?;
        let start = field("address").or(field("email"));
        let beginnings = Email::beginnings(start.unwrap_or_default());
        if beginnings.first().is_some_and(|normal| normal.len() > 254) {
            return Err(Error::invalid("email", "must be at most 254 bytes long"));
        }
        if start.and(field("q")).is_some() {
            return Err(Error::invalid("q", "takes the place of `email` and `address`; send one of them"));
        }
        Ok(Self {
            beginnings,
            address,
            search: field("q").map(Search::new),
            role: field("role").map(|text| Role::from_field("role", text)).transpose()?,
            status: field("status").map(|text| Shelf::from_field("status", text)).transpose()?,
        })
    }

    /// But for the start of the address, which the list itself sees to.
    pub(crate) fn matches(&self, account: &Account) -> bool {
        // The account that holds an address is never an application's user.
        self.address.as_ref().is_none_or(|email| *email == account.email && account.app.is_none())
            && self.search.as_ref().is_none_or(|search| account.card().is_found_by(search))
            && self.role.as_ref().is_none_or(|role| *role == account.role)
            && self.status.is_none_or(|status| status.covers().contains(&account.shelf()))
    }
}
