//! An email address has one normal form, so that every spelling reaches the same account and the
//! same counters.

mod address;
mod earlier;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod pasted;
#[cfg(test)]
mod properties;
mod syntax;
#[cfg(test)]
mod tests;

pub use address::Email;
