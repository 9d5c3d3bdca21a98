//! Second factors that a file keeps apart from their owners, as Django's dump does.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::field::Field;
use super::row::{Cell, Owner, Row};

/// The cells that wait for their owner's row, each with its own line.
#[derive(Default)]
pub struct Devices(RefCell<BTreeMap<Owner, Vec<(u64, Cell)>>>);

impl Devices {
    pub fn add<'a>(&mut self, owner: Owner, line: u64, cells: impl Iterator<Item = &'a Cell>) {
        for cell in cells {
            self.0.get_mut().entry(owner.clone()).or_default().push((line, cell.clone()));
        }
    }

    /// Moves those of the row's person into the row.
    pub fn hand_to(&self, row: &mut Row) {
        let mut owners = Vec::from_iter(row.email().ok().map(|email| Owner::Address(email.to_string())));
        for cell in row.filled() {
            match cell.field {
                Some(Field::Id) => owners.push(Owner::Id(cell.text.clone())),
                Some(Field::Username | Field::Email) => owners.push(Owner::Login(cell.text.clone())),
                _ => {}
            }
        }
        let mut devices = self.0.borrow_mut();
        for (_, cell) in owners.iter().filter_map(|owner| devices.remove(owner)).flatten() {
            // Two exports of the same people may both show one factor.
            let is_shown = cell.field != Some(Field::ListedAuthenticator)
                && row.filled().any(|own| own.key == cell.key && own.text == cell.text);
            if !is_shown {
                row.cells.push(cell);
            }
        }
    }

    /// What to say of those whose owner no row has turned out to be. Another export may well have more people.
    pub fn unclaimed(&self) -> Vec<String> {
        let devices = self.0.take().into_iter().filter(|(owner, _)| !matches!(owner, Owner::Address(_)));
        let said = |(line, cell)| format!("line {line}: the second factor in {cell} belongs to no user in the file");
        devices.flat_map(|(_, cells)| cells).map(said).collect()
    }
}
