//! What a column or a JSON key holds, going by its name.

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Id,
    Email,
    /// Yes or no.
    EmailVerified,
    /// Clerk's list, which must hold the primary address.
    VerifiedAddresses,
    Name,
    DisplayName,
    FirstName,
    LastName,
    Username,
    Role,
    Status,
    /// Yes or no, like the next two.
    Active,
    Deactivated,
    Suspended,
    Password,
    Hasher,
    Authenticator,
    Attributes,
}

impl Field {
    /// Only a name's letters and digits count, in either case.
    pub fn named(name: &str) -> Option<Self> {
        let name: String = name.to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect();
        Some(match name.as_str() {
            "id" | "userid" | "uid" | "sub" | "subject" => Self::Id,
            "email" | "emailaddress" | "mail" | "useremail" | "primaryemail" | "primaryemailaddress" => Self::Email,
            "emailverified" | "isemailverified" | "emailconfirmed" => Self::EmailVerified,
            "verifiedemailaddresses" => Self::VerifiedAddresses,
            "name" | "fullname" => Self::Name,
            "displayname" => Self::DisplayName,
            "firstname" | "givenname" | "forename" => Self::FirstName,
            "lastname" | "familyname" | "surname" => Self::LastName,
            "username" => Self::Username,
            "role" | "roles" | "rolename" | "userrole" => Self::Role,
            "status" | "accountstatus" | "userstatus" => Self::Status,
            "active" | "isactive" | "enabled" | "isenabled" => Self::Active,
            "disabled" | "isdisabled" | "deactivated" | "inactive" => Self::Deactivated,
            "suspended" | "issuspended" | "banned" | "isbanned" | "blocked" | "isblocked" => Self::Suspended,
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
            // Wide on purpose: whatever is in such a column is then either a hash or reported.
            name if is_password(name) => Self::Password,
            _ => return None,
        })
    }

    pub fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::DisplayName | Self::FirstName | Self::LastName | Self::Username)
    }
}

fn is_password(name: &str) -> bool {
    let stem = ["plaintext", "cleartext", "plain", "text"].iter().find_map(|end| name.strip_suffix(end));
    ["password", "passwords", "passwd", "pwd"].iter().any(|end| stem.unwrap_or(name).ends_with(end))
}
