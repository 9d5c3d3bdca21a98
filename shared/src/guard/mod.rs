//! Spending a token on a plan: the only way from a guarded action to the table.
//!
//! An action never holds the table. It is shown what was read and returns a [`Plan`], and the guard
//! commits that plan in the transaction that spends the token. A write is only a value:
//!
//! ```no_run
//! # fn example(agency: countersign::internal::model::Agency) {
//! let writes = agency.deletion();
//! # }
//! ```
//!
//! and outside this crate there is nothing to commit it with:
//!
//! ```compile_fail,E0616
//! # fn example(context: countersign::internal::http::Context) {
//! let store = &context.services.store;
//! # }
//! ```

mod action;
mod custom;
mod denial;
mod expected;
mod own_account;
mod plan;
mod refusal;
pub mod requests;
mod scene;
mod spend;

pub use action::{Action, guarded_route};
pub use custom::consume;
pub(crate) use custom::spend_on_custom;
pub use plan::Plan;
pub use scene::Scene;
