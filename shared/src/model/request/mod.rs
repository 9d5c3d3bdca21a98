//! A request: an intent that is stored, and waits for people.

mod matter;
mod record;
mod writes;

pub(crate) use matter::Matter;
pub(crate) use record::{ApprovalRequest, Confirmation, RequestStatus, Requester};
