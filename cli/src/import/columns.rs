//! Which field a column is: what the operator says, else what its neighbours show, else what its name does.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use super::field::Field;
use super::hints::mark_hints;
use super::non_persons::non_person;
use super::row::Row;
use super::values::Value;
use super::vocabulary::{Bar, Meaning, When, letters};

/// Keys that differ from user to user must not fill the memory.
const MAX_REMEMBERED: usize = 1000;

const fn sign(bar: Bar, when: When) -> Option<Field> {
    Some(Field::Standing(Meaning::Sign(bar, when)))
}

/// Beside the first column, the second is this field. The first rule that fits counts.
const BESIDE: [(&str, &str, Option<Field>); 12] = [
    // Supabase: a confirmed phone fills `confirmed_at` too, and a role is its database's.
    ("emailconfirmedat", "confirmedat", None),
    ("phoneconfirmedat", "confirmedat", Some(Field::Standing(Meaning::Unclear))),
    ("aud", "role", Some(Field::ForeignRole)),
    // WordPress: 1 marks a spammer, and the key is a password reset's.
    ("userlogin", "userstatus", sign(Bar::Suspended, When::Yes)),
    ("userlogin", "useractivationkey", None),
    // Drupal.
    ("init", "status", sign(Bar::Deactivated, When::No)),
    // Joomla blocks whoever has yet to activate, and keeps a reset's token there too.
    ("block", "activation", None),
    // Magento.
    ("rptoken", "confirmation", sign(Bar::Unverified, When::Filled)),
    // Gitea.
    ("lowername", "name", Some(Field::Username)),
    // It is the token that expires.
    ("accesstoken", "expiresat", None),
    ("refreshtoken", "expiresat", None),
    // Firebase.
    ("localid", "passwordhash", Some(Field::KeyedPassword)),
];
/// Better Auth and Discourse leave the second standing after the time in the first has passed.
const OUTLASTED: [(&str, &str); 2] = [("banexpires", "banned"), ("suspendedtill", "suspendedat")];

#[derive(Default)]
pub struct Columns {
    /// By a name's letters. `None` ignores the column.
    pub(super) given: BTreeMap<String, Option<Field>>,
    remembered: RefCell<HashMap<String, Option<Field>>>,
}

impl Columns {
    pub fn given<'a>(fields: impl IntoIterator<Item = (&'a str, Option<Field>)>) -> Self {
        Self { given: fields.into_iter().map(|(name, field)| (letters(name), field)).collect(), ..Self::default() }
    }

    pub(super) fn field(&self, name: &str) -> Option<Field> {
        let mut remembered = self.remembered.borrow_mut();
        if let Some(field) = remembered.get(name) {
            return *field;
        }
        let field = self.given.get(&letters(name)).copied().unwrap_or_else(|| Field::named(name));
        if remembered.len() < MAX_REMEMBERED && name.len() < 200 {
            remembered.insert(name.to_owned(), field);
        }
        field
    }

    /// For a row whose cells have their names' fields.
    pub(super) fn settle(&self, mut row: Row) -> Row {
        mark_hints(&mut row, &|name| self.field(name), &|key| self.given.contains_key(key));
        for place in 0..row.cells.len() {
            let key = row.cells[place].key.as_str();
            let is_a_time =
                |key| row.column(key).is_some_and(|end| matches!(Value::parse(&end.text), Some(Value::Time(_))));
            let beside = BESIDE.iter().find(|(other, column, _)| key == *column && row.column(other).is_some());
            let is_outlasted = OUTLASTED
                .iter()
                .any(|(end, column)| key == *column && !self.given.contains_key(*end) && is_a_time(end));
            let field = self.given.get(key).copied().or(beside.map(|rule| rule.2)).or(is_outlasted.then_some(None));
            if let Some(field) = field {
                row.cells[place].field = field;
            }
        }
        row.non_person = non_person(&row, &|key| self.given.contains_key(key));
        row
    }
}
