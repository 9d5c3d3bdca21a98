//! One user in JSON.

use serde_json::{Map, Value};

use super::{device, keycloak};
use crate::import::columns::Columns;
use crate::import::field::Field;
use crate::import::row::{Row, text_of};
use crate::import::vocabulary::{Bar, Meaning, When, letters};

type Object = Map<String, Value>;

const VERIFIED: Option<Field> = Some(Field::Standing(Meaning::Sign(Bar::Unverified, When::NoTime)));

/// `None` for a record that is about something else.
pub fn row(user: Value, columns: &Columns) -> Result<Option<Row>, String> {
    let Value::Object(mut user) = user else { return Err("a user must be a JSON object".to_owned()) };
    let mut row = Row::default();
    if has(&user, "model") && member(&user, "fields").is_some_and(Value::is_object) {
        return Ok(django(user, columns));
    }
    clerk(&mut user, &mut row);
    auth0(&mut user, &mut row);
    auth0_factors(&mut user, &mut row);
    okta(&user, &mut row, columns);
    let is_cognitos = cognito(&mut user, &mut row, columns);
    keycloak::credentials(&mut user, &mut row);
    user.iter().for_each(|(key, value)| row.push(key, columns.field(key), &text_of(value)));
    // Cognito and Firebase leave the flag out until it is true.
    if (is_cognitos || has(&user, "localid")) && !row.speaks_of_verifying() {
        row.push("email_verified", VERIFIED, "");
    }
    Ok(Some(row))
}

/// Whether an object with this key is a user, and no list's envelope.
pub fn is_user_key(key: &str, columns: &Columns) -> bool {
    key == "email_addresses" || columns.field(key) == Some(Field::Email)
}

/// Firebase's CSV has no header. These are its columns, if the cells are one of its rows.
pub fn firebase_columns(cells: &[&str]) -> Option<Vec<&'static str>> {
    const DISABLED: usize = 26;
    let is_flag = |cell: &str| ["true", "false"].contains(&cell.to_lowercase().as_str());
    let is_its_row =
        cells.len() > DISABLED && is_flag(cells[2]) && (cells[DISABLED].is_empty() || is_flag(cells[DISABLED]));
    let mut names = vec!["localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl"];
    names.resize(DISABLED - 3, "other columns");
    names.extend(["createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes"]);
    names.resize(cells.len(), "other columns");
    is_its_row.then_some(names)
}

/// `dumpdata` holds every model, and a customer or a subscriber has an address too.
fn django(mut record: Object, columns: &Columns) -> Option<Row> {
    let (model, Value::Object(fields)) = (text_of(&take(&mut record, "model")?), take(&mut record, "fields")?) else {
        return None;
    };
    // django-allauth keeps there whether an address is verified. Anyone can add anyone's as a secondary one.
    let is_aside = model == "account.emailaddress" && fields.get("primary") != Some(&Value::Bool(false));
    let mut row = Row { is_aside, ..Row::default() };
    let is_user = model.ends_with(".user") || has(&fields, "password") && has(&fields, "lastlogin");
    // A table of history has users as they were before they were shut out.
    if ["historyid", "historytype", "pghlabel"].iter().any(|key| has(&fields, key)) {
        return None;
    }
    if !is_user && !is_aside {
        return device::row(&model, &fields);
    }
    row.push("pk", Some(Field::Id), &text_of(&take(&mut record, "pk").unwrap_or_default()));
    for (key, value) in &fields {
        let field = columns.field(key).map(|field| if field == Field::Role { Field::ForeignRole } else { field });
        row.push(key, field.filter(|field| *field != Field::Id), &text_of(value));
    }
    Some(row)
}

fn clerk(user: &mut Object, row: &mut Row) {
    let Some(primary_id) = user.remove("primary_email_address_id") else { return };
    let addresses = user.remove("email_addresses").unwrap_or_default();
    if let Some(primary) = addresses.as_array().into_iter().flatten().find(|entry| entry["id"] == primary_id) {
        row.push("email_address", Some(Field::Email), &text_of(&primary["email_address"]));
        row.push("verification", VERIFIED, &(primary["verification"]["status"] == "verified").to_string());
    }
}

/// Its export of password hashes is a dump of the database behind it.
fn auth0(user: &mut Object, row: &mut Row) {
    let has = |key| has(user, key);
    let is_its_own = ["connection", "altid", "passwordsetdate"].into_iter().any(has)
        || has("passwordhash") && user.contains_key("email_verified");
    let Some(own_id) = user.get("_id").filter(|id| is_its_own && id.get("$oid").is_some()).map(text_of) else { return };
    user.remove("_id");
    let id = take(user, "altid").map(|id| text_of(&id)).filter(|id| !id.is_empty()).unwrap_or(own_id);
    row.push("_id", Some(Field::Id), &format!("auth0|{}", id.trim_start_matches("auth0|")));
    row.needs_statuses = !user.contains_key("blocked");
}

/// Each entry has one key, which is its kind: `totp`, `phone` or `email`.
fn auth0_factors(user: &mut Object, row: &mut Row) {
    let Some(factors) = user.get("mfa_factors").and_then(Value::as_array) else { return };
    if !factors.iter().all(|factor| factor.as_object().is_some_and(|factor| factor.len() == 1)) {
        return;
    }
    for (kind, factor) in factors.iter().filter_map(Value::as_object).flatten() {
        let column = format!("mfa_factors.{kind}");
        match factor["secret"].as_str().filter(|_| kind == "totp") {
            Some(secret) => row.push(&column, Some(Field::ListedAuthenticator), secret),
            None => row.push(&column, Some(Field::OtherFactor), "enrolled"),
        }
    }
    user.remove("mfa_factors");
}

/// The rest of a profile is not read, because its owner may have written it.
fn okta(user: &Object, row: &mut Row, columns: &Columns) {
    let Some(profile) = user.get("profile").filter(|profile| profile["login"].is_string()) else { return };
    if !user.keys().any(|key| is_user_key(key, columns)) {
        ["email", "firstName", "lastName"]
            .iter()
            .for_each(|key| row.push(key, columns.field(key), &text_of(&profile[key])));
    }
}

/// Whether the user is Cognito's.
fn cognito(user: &mut Object, row: &mut Row, columns: &Columns) -> bool {
    let named = |entry: &Value| {
        let entry = entry.as_object()?;
        Some((member(entry, "name")?.as_str()?.to_owned(), member(entry, "value").map(text_of).unwrap_or_default()))
    };
    for key in ["attributes", "userattributes"] {
        let list = member(user, key).and_then(Value::as_array).filter(|list| !list.is_empty());
        if let Some(attributes) = list.and_then(|list| list.iter().map(named).collect::<Option<Vec<_>>>()) {
            take(user, key);
            attributes.iter().for_each(|(name, text)| row.push(name, columns.field(name), text));
            return true;
        }
    }
    false
}

fn member<'a>(object: &'a Object, key: &str) -> Option<&'a Value> {
    object.iter().find_map(|(name, value)| (letters(name) == key).then_some(value))
}

fn has(object: &Object, key: &str) -> bool {
    member(object, key).is_some()
}

fn take(object: &mut Object, key: &str) -> Option<Value> {
    let name = object.keys().find(|name| letters(name) == key)?.clone();
    object.remove(&name)
}
