//! Keycloak's `credentials`, written as other systems write a hash and an authenticator.

use countersign::internal::base::input::MAX_STORED_DEPTH;
use countersign::internal::base::json;
use serde_json::{Map, Value};

use crate::import::field::Field;
use crate::import::row::{Row, text_of};
use crate::import::vocabulary::letters;

/// One credential. Each of its two parts is JSON inside a string.
struct Credential {
    secret: Value,
    data: Value,
}

pub fn credentials(user: &mut Map<String, Value>, row: &mut Row) {
    let Some(list) = user.get("credentials").and_then(Value::as_array) else { return };
    let kind_of = |entry: &Value| letters(&text_of(&entry["type"]));
    let first = |kind: &str| list.iter().find(|entry| kind_of(entry) == kind);
    if let Some(entry) = first("password") {
        let credential = Credential::of(entry);
        match entry["value"].as_str() {
            // A realm that was written by hand.
            Some(plain) => row.push("credentials", Some(Field::Password), plain),
            None => row.push("credentials", Some(Field::Password), &credential.hash()),
        }
    }
    let mut app = Field::Authenticator;
    for entry in list {
        match kind_of(entry).as_str() {
            "password" | "passwordhistory" => {}
            "otp" => {
                row.push("credentials.otp", Some(app), &Credential::of(entry).uri());
                app = Field::ListedAuthenticator;
            }
            // Passkeys, recovery codes, and whatever an extension has added.
            _ => row.push(&format!("credentials.{}", text_of(&entry["type"])), Some(Field::OtherFactor), "enrolled"),
        }
    }
    user.remove("credentials");
}

impl Credential {
    fn of(entry: &Value) -> Self {
        let part = |key: &str| json::parse(&text_of(&entry[key]), MAX_STORED_DEPTH).unwrap_or_default();
        Self { secret: part("secretData"), data: part("credentialData") }
    }

    /// In PHC form.
    fn hash(&self) -> String {
        let [salt, hash] = ["salt", "value"].map(|key| text_of(&self.secret[key]).replace('=', ""));
        let (algorithm, iterations) = (text_of(&self.data["algorithm"]), text_of(&self.data["hashIterations"]));
        let parameter = |name: &str| text_of(&self.data["additionalParameters"][name][0]);
        match algorithm.as_str() {
            "argon2" => {
                let [kind, memory, lanes] = ["type", "memory", "parallelism"].map(parameter);
                let version = if parameter("version") == "1.0" { 16 } else { 19 };
                format!("$argon2{kind}$v={version}$m={memory},t={iterations},p={lanes}${salt}${hash}")
            }
            // An extension's, which keeps the hash whole.
            "bcrypt" => hash,
            "pbkdf2" | "pbkdf2-sha256" | "pbkdf2-sha512" => format!("${algorithm}$i={iterations}${salt}${hash}"),
            _ => "$another-scheme$that-cannot-be-checked".to_owned(),
        }
    }

    fn uri(&self) -> String {
        let [kind, digits, period, algorithm] =
            ["subType", "digits", "period", "algorithm"].map(|key| text_of(&self.data[key]));
        let secret = match text_of(&self.secret["value"]) {
            secret if self.data["secretEncoding"] == "BASE32" => secret,
            secret => totp_rs::Secret::from(secret.into_bytes()).to_base32(),
        };
        let algorithm = algorithm.trim_start_matches("Hmac");
        format!("otpauth://{kind}/?secret={secret}&digits={digits}&period={period}&algorithm={algorithm}")
    }
}
