//! What a person offers as proof. Each `Method` has one type of it, in a file of its own.

use futures_util::future::BoxFuture;

use super::guess::Try;
use crate::base::input::Id;
use crate::base::{Result, Timestamp};
use crate::model::{Binding, Method};
use crate::store::{ItemId, Snapshot, Write};

/// `None` for a wrong answer.
pub(super) type Verdict<'a> = BoxFuture<'a, Result<Option<Proof>>>;

/// A right answer.
pub(super) struct Proof {
    /// They use it up, or hold it true until the token is stored.
    pub writes: Vec<Write>,
    /// That of the factor which gave it.
    pub votes_from: Option<Timestamp>,
}

impl Proof {
    pub fn of(writes: impl IntoIterator<Item = Write>) -> Self {
        Self { writes: Vec::from_iter(writes), votes_from: None }
    }
}

pub(super) trait Evidence: Send + Sync {
    fn method(&self) -> Method;

    fn when_wrong(&self) -> &'static str;

    /// For a method that begins with a request, the item that the request left.
    fn pending(&self, _account: &Id) -> Option<ItemId> {
        None
    }

    /// The parts of the intent that that request named, or why there is no such request. It has no
    /// default, because a method that forgot it would ignore what the person was told they were approving.
    fn binding(&self, attempt: &Try<'_>, snapshot: &Snapshot) -> Result<Binding>;

    fn check<'a>(&'a self, attempt: &'a Try<'_>, snapshot: &'a Snapshot) -> Verdict<'a>;
}
