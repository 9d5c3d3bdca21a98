//! Input becomes a checked type on arrival, in the one form that the rest of the code compares.

mod body;
mod checked;
mod code;
mod email;
mod name;
mod values;

pub use body::{MAX_BODY_BYTES, MAX_STORED_DEPTH, Object, object, too_large, within};
pub(crate) use body::{fields, nullable};
pub(crate) use checked::{CheckedText, checked_text};
pub use code::TypedCode;
pub use email::Email;
pub use name::Name;
pub use values::{Attributes, Id, Password};
