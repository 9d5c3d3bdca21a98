//! A failure with an exit status of its own.

#[derive(Debug)]
pub struct Exit {
    pub status: u8,
    message: String,
}

impl Exit {
    pub const REJECTED: u8 = 3;
    pub const EXPIRED: u8 = 4;
    pub const CANCELLED: u8 = 5;
    /// The change was sent for approval, and is not made yet.
    pub const WAITING: u8 = 6;
    /// As a shell reports Ctrl-C.
    pub const INTERRUPTED: u8 = 130;

    pub fn with(status: u8, message: impl Into<String>) -> anyhow::Error {
        Self { status, message: message.into() }.into()
    }
}

impl std::fmt::Display for Exit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Exit {}
