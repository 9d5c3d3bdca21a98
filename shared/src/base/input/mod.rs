//! Input becomes a checked type on arrival, in the one form that the rest of the code compares.

mod body;
mod checked;
mod code;
mod email;
mod foreign;
mod name;
mod origin;
mod term;
mod values;

pub(crate) use body::one_of;
pub use body::{MAX_BODY_BYTES, MAX_STORED_DEPTH, Object, fields, object, too_large, within};
pub(crate) use checked::{CheckedText, checked_text};
pub use code::TypedCode;
pub use email::Email;
pub use foreign::ForeignId;
pub use name::Name;
pub use origin::Origin;
pub use term::Term;
pub use values::{Attributes, Id, Password};
