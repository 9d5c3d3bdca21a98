//! What a column or a JSON key holds, going by its name.

use super::vocabulary::{Meaning, letters, meaning, parts};

/// Words for a second factor that is no authenticator app, and for one that may be. They count anywhere in a name.
const METHODS: &str = "webauthn passkey yubikey securitykey backupcode recoverycode scratchcode";
const FACTORS: &str = "twofactor twofa multifactor secondfactor twostep 2fa authenticator mfasetting";
/// These are so short that they count only at the start or the end of a word.
const SHORT_METHODS: &str = "u2f fido hotp authy";
const SHORT_FACTORS: &str = "mfa otp totp tfa factors";
/// With these, a column says nothing of whether the person has a factor.
const FACTOR_DETAILS: &str = "disabled attempt last grace timestep salt secretiv expire remind prompt skip webauthnid \
    handle";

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
    /// One from a list of a person's factors, in which there may be more, and some that cannot be used here.
    ListedAuthenticator,
    /// A sign of a second factor that cannot be imported, such as a passkey.
    OtherFactor,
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
            letters => match meaning(name) {
                Some(meaning) => Self::Standing(meaning),
                None if names_a_factor(name) && !FACTOR_DETAILS.split(' ').any(|word| letters.contains(word)) => {
                    Self::OtherFactor
                }
                None => return None,
            },
        })
    }

    pub fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::DisplayName | Self::FirstName | Self::LastName | Self::Username)
    }

    pub fn is_understood(self) -> bool {
        !matches!(self, Self::Standing(Meaning::Unclear | Meaning::Detail(_)))
    }
}

pub fn names_a_factor(name: &str) -> bool {
    names_a_method(name) || has_a_word(name, FACTORS, SHORT_FACTORS)
}

/// Whether it names a kind of second factor other than an authenticator app.
pub fn names_a_method(name: &str) -> bool {
    has_a_word(name, METHODS, SHORT_METHODS)
        || has_a_word(name, FACTORS, SHORT_FACTORS) && has_a_word(name, "phone mail", "sms")
}

fn has_a_word(name: &str, long: &str, short: &str) -> bool {
    let letters = letters(name);
    let has_short = |part: &String| short.split(' ').any(|word| part.starts_with(word) || part.ends_with(word));
    long.split(' ').any(|word| letters.contains(word)) || parts(name).iter().any(has_short)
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
