//! Providers' and frameworks' own shapes of a user, laid flat as a row. Each is known by its keys.

mod device;
mod keycloak;
mod object;

pub use object::{firebase_columns, is_user_key, row};
