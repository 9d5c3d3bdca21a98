//! A record of a table of second factors, such as django-otp's devices and django-allauth's authenticators.

use serde_json::{Map, Value};

use crate::import::factors::says_yes;
use crate::import::field::{Field, names_a_factor};
use crate::import::row::{Owner, Row, text_of};

/// `None` unless it is a factor that its owner has put to use.
pub fn row(table: &str, fields: &Map<String, Value>) -> Option<Row> {
    let is_django_otps = table.ends_with("device") && fields.contains_key("confirmed");
    let mut switches = ["confirmed", "verified", "enabled", "is_active"].iter().filter_map(|key| fields.get(*key));
    if !is_django_otps && !names_a_factor(table) || switches.any(|switch| !says_yes(&text_of(switch))) {
        return None;
    }
    let mut row = Row { is_aside: true, owner: Some(owner(fields)?), ..Row::default() };
    let kind = ["type", "key_type", "factor_type"].iter().find_map(|key| fields.get(*key)?.as_str());
    let column = kind.map_or_else(|| table.to_owned(), |kind| format!("{table} ({kind})"));
    let secret = match kind {
        Some("totp") => fields.get("data").and_then(|data| data["secret"].as_str()).map(str::to_owned),
        _ => django_otps_uri(fields),
    };
    match secret {
        Some(secret) => row.push(&column, Some(Field::ListedAuthenticator), &secret),
        None => row.push(&column, Some(Field::OtherFactor), "enrolled"),
    }
    Some(row)
}

fn owner(fields: &Map<String, Value>) -> Option<Owner> {
    match ["user", "user_id", "userId", "UserId"].iter().find_map(|key| fields.get(*key)) {
        // What `dumpdata --natural-foreign` writes.
        Some(login @ Value::Array(_)) => Some(Owner::Login(text_of(login))),
        Some(id) => Some(Owner::Id(text_of(id))),
        None => fields.get("username").map(|login| Owner::Login(text_of(login))),
    }
}

/// `None` too for a device whose clock is so far from ours that its codes would be refused.
fn django_otps_uri(fields: &Map<String, Value>) -> Option<String> {
    let number = |key: &str| fields.get(key)?.as_i64();
    if number("t0")? != 0 || !(-1..=1).contains(&number("drift")?) {
        return None;
    }
    let secret = totp_rs::Secret::from(hex::decode(fields.get("key")?.as_str()?).ok()?).to_base32();
    Some(format!("otpauth://totp/?secret={secret}&digits={}&period={}", number("digits")?, number("step")?))
}
