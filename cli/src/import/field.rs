//! What a column or a JSON key holds, going by its name.

use super::vocabulary::{Meaning, letters, meaning};

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Id,
    Email,
    /// Clerk's list, which must hold the primary address.
    VerifiedAddresses,
    /// Something about who may get in.
    Standing(Meaning),
    Name,
    DisplayName,
    FirstName,
    LastName,
    Username,
    Role,
    /// Another system's role, even if the policy has one of that name.
    ForeignRole,
    Password,
    /// Firebase's, which needs a key that its exports lack.
    KeyedPassword,
    Hasher,
    Authenticator,
    /// Whether the authenticator was ever put to use.
    AuthenticatorOn,
    Attributes,
}

impl Field {
    pub fn named(name: &str) -> Option<Self> {
        Some(match letters(name).as_str() {
            "id" | "userid" | "uid" | "sub" | "subject" | "localid" => Self::Id,
            "email" | "emailaddress" | "mail" | "useremail" | "primaryemail" | "primaryemailaddress" => Self::Email,
            "verifiedemailaddresses" => Self::VerifiedAddresses,
            "name" | "fullname" => Self::Name,
            "displayname" => Self::DisplayName,
            "firstname" | "givenname" | "forename" => Self::FirstName,
            "lastname" | "familyname" | "surname" => Self::LastName,
            "username" => Self::Username,
            "role" | "roles" | "rolename" | "userrole" => Self::Role,
            "passwordhash" | "passworddigest" | "hash" | "pass" | "userpass" | "pw" | "passphrase" => Self::Password,
            "passwordhasher" | "hasher" | "hashalgorithm" | "passwordalgorithm" => Self::Hasher,
            "totp"
            | "totpsecret"
            | "totpuri"
            | "otpsecret"
            | "otpauth"
            | "otpauthuri"
            | "mfasecret"
            | "2fasecret"
            | "twofactorsecret"
            | "authenticator"
            | "authenticatorsecret" => Self::Authenticator,
            "attributes" => Self::Attributes,
            letters if is_authenticator_switch(letters) => Self::AuthenticatorOn,
            // Wide on purpose: whatever is in such a column is then either a hash or reported.
            letters if is_password(letters) => Self::Password,
            _ => Self::Standing(meaning(name)?),
        })
    }

    pub fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::DisplayName | Self::FirstName | Self::LastName | Self::Username)
    }

    pub fn is_understood(self) -> bool {
        !matches!(self, Self::Standing(Meaning::Unclear | Meaning::Detail(_)))
    }
}

fn is_authenticator_switch(letters: &str) -> bool {
    let letters = letters.trim_start_matches("is");
    let rest = ["twofactor", "2fa", "mfa", "totp", "otp"].iter().find_map(|start| letters.strip_prefix(start));
    rest.is_some_and(|rest| ["enabled", "confirmed", "confirmedat", "requiredforlogin"].contains(&rest))
}

fn is_password(letters: &str) -> bool {
    let stem = ["plaintext", "cleartext", "plain", "text"].iter().find_map(|end| letters.strip_suffix(end));
    ["password", "passwords", "passwd", "pwd"].iter().any(|end| stem.unwrap_or(letters).ends_with(end))
}
