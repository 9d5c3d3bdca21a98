//! What this workspace's own functions, command and tests use, by layer. It changes without notice.

pub mod base {
    pub use crate::base::*;
}

pub mod platform {
    pub use crate::platform::*;
}

pub mod store {
    pub use crate::store::*;
}

pub mod model {
    pub use crate::model::*;
}

pub mod effects {
    pub use crate::effects::*;
}

pub mod http {
    pub use crate::http::*;
}

pub mod access {
    pub use crate::access::*;
}

pub mod proof {
    pub use crate::proof::*;
}

pub mod guard {
    pub use crate::guard::*;
}

pub mod features {
    pub use crate::features::*;
}

#[cfg(feature = "operator")]
pub mod operator {
    pub use crate::operator::*;
}
