//! From a Lambda event to a handler and back. The local server takes the same path.

mod call;
mod context;
mod event;
mod forwarding;
mod function;
mod request;
mod response;
mod route;

pub(crate) use call::all_that_it_carries;
pub use context::{Context, Tickets};
pub use function::Function;
pub use request::Request;
pub use response::Response;
pub use route::{Handler, Route};
