//! A caller's text, made fit to be approved: nothing in it can reorder, hide or pass for other text.

mod characters;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use characters::{harmless, harmless_name};
pub(crate) use values::{HIDDEN, SET, cut, exact, exact_text, quoted};
