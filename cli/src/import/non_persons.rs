//! Rows of a users table that are no person, and so get no account.

use super::field::Field;
use super::row::{Cell, Row};
use super::values::yes_or_no;
use super::vocabulary::parts;
use super::words::is_among;

const SERVICE_ACCOUNT: &str = "a service account or a bot";
const MACHINE_FLAGS: &str = "bot isbot serviceaccount isserviceaccount issystem issystemuser";
const MACHINE_KINDS: &str = "serviceaccount serviceuser machine ghost";
/// All that Firebase knows of a visitor who has never signed up.
const OF_A_VISITOR: &str = "localid createdat lastsignedinat lastloginat lastrefreshat emailverified disabled";

/// What the row is instead. A column that the operator has named, as `is_given` says, decides nothing.
pub fn non_person(row: &Row, is_given: &dyn Fn(&str) -> bool) -> Option<&'static str> {
    let has_an_address = row.email().is_ok();
    let instead = |cell: &Cell| {
        let is_yes = yes_or_no(&cell.text) == Some(true);
        match cell.key.as_str() {
            // Keycloak's.
            "serviceaccountclientid" | "serviceaccountclientlink" => Some(SERVICE_ACCOUNT),
            key if is_yes && is_among(key, MACHINE_FLAGS) => Some(SERVICE_ACCOUNT),
            // Gitea keeps them in its table of users.
            "type" if is_yes && row.column("lowername").is_some() => Some("an organisation"),
            "type" | "usertype" | "accounttype" if names_a_machine(&cell.text) => Some(SERVICE_ACCOUNT),
            _ if has_an_address => None,
            // Drupal's first user, and Discourse's own.
            _ if cell.field == Some(Field::Id) && cell.text.parse::<i64>().is_ok_and(|id| id <= 0) => {
                Some("the system's own user")
            }
            _ => is_anonymous(row, cell).then_some("an anonymous visitor"),
        }
    };
    row.filled().filter(|cell| !is_given(&cell.key)).find_map(instead)
}

/// Such as GitLab's `project_bot`.
fn names_a_machine(kind: &str) -> bool {
    let parts = parts(kind);
    parts.iter().any(|part| part == "bot") || is_among(&parts.concat(), MACHINE_KINDS)
}

/// As Supabase, django-guardian and Firebase each mark one.
fn is_anonymous(row: &Row, cell: &Cell) -> bool {
    match cell.key.as_str() {
        "isanonymous" | "anonymous" => yes_or_no(&cell.text) == Some(true),
        "username" => cell.text == "AnonymousUser",
        "localid" => row.filled().all(|cell| is_among(&cell.key, OF_A_VISITOR)),
        _ => false,
    }
}
