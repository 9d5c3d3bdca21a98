//! Roles, permissions, field rules and scopes, all from one policy file.

mod file;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod grants;
mod role;
mod roles;
#[cfg(test)]
mod tests;
mod viewer;

pub use file::PolicyError;
pub use grants::{Grants, Scope};
pub use role::Role;
pub use roles::Policy;
pub use viewer::Viewer;
