//! Input becomes a checked type on arrival, in the one form that the rest of the code compares.

mod body;
mod checked;
mod code;
mod email;
mod field_names;
mod foreign;
mod name;
mod origin;
mod term;
mod unique_keys;
mod values;

pub use body::{
    MAX_BODY_BYTES, MAX_STORED_DEPTH, Object, exact_object, fields, fields_besides, object, too_large, within,
};
pub(crate) use body::{one_of, unknown_field};
pub(crate) use checked::{CheckedText, checked_text};
pub use code::TypedCode;
pub use email::Email;
pub use field_names::FieldNames;
pub use foreign::ForeignId;
pub use name::Name;
pub use origin::Origin;
pub use term::{Search, Term};
pub use unique_keys::{optional_unique_keys, unique_keys};
pub use values::{Attributes, Id, Password};
