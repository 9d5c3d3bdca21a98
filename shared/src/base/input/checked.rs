//! Text that can only be made by checking it.

pub(crate) trait CheckedText {
    fn text(&self) -> &str;
}

/// Declares a string that `parse` has checked and normalised. `CheckedText`, `Error` and `Result` must be in scope.
macro_rules! checked_text {
    ($(#[$comment:meta])* $name:ident) => {
        $(#[$comment])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }

            /// As `parse`, with an error that names `field`.
            pub fn from_field(field: &str, text: &str) -> Result<Self> {
                Self::parse(text).map_err(|problem| Error::invalid(field, problem))
            }
        }

        impl TryFrom<String> for $name {
            type Error = &'static str;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                Self::parse(&text)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(&self.0)
            }
        }

        impl CheckedText for $name {
            fn text(&self) -> &str {
                &self.0
            }
        }
    };
}
pub(crate) use checked_text;
