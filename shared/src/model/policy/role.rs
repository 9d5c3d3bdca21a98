//! The name of a role.

use crate::base::input::{CheckedText, checked_text};
use crate::base::{Error, Result, tidy};

checked_text! {
    /// Every policy has `super_admin`, `admin` and `user`. The other roles are the adopter's.
    Role
}

impl Role {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let name = tidy(text).to_ascii_lowercase();
        match (1..=64).contains(&name.len())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        {
            true => Ok(Self(name)),
            false => Err("must be the name of a role, such as admin or user"),
        }
    }

    pub fn user() -> Self {
        Self("user".to_owned())
    }

    pub fn super_admin() -> Self {
        Self("super_admin".to_owned())
    }

    pub fn is_super_admin(&self) -> bool {
        self.0 == "super_admin"
    }
}
