//! A request: an intent that is stored, and waits for people.

mod lapse;
mod matter;
mod outcome;
mod panel;
mod record;
mod requester;
mod view;
mod voters;
mod writes;

pub(crate) use matter::Matter;
pub(crate) use panel::{Approver, Panel, Side, Vote};
pub(crate) use record::{ApprovalRequest, Confirmation, RequestStatus};
pub(crate) use requester::Requester;
