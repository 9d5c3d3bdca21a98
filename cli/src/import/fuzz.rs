//! What must hold of any file that is given to the import.
#![allow(clippy::unwrap_used, reason = "a panic is how a check fails")]

use std::io::Write;
use std::sync::LazyLock;

use countersign::internal::base::input::Email;
use countersign::internal::effects::Services;
use countersign::internal::model::Account;
use countersign::internal::platform::Aws;

use super::columns::Columns;
use super::newcomer::Rules;
use super::source::Source;
use super::survey::Survey;
use crate::encoding::Decoding;
use crate::local::local_env;

/// Nothing here calls the table.
static SERVICES: LazyLock<Services> = LazyLock::new(|| {
    let env = local_env("http://127.0.0.1:0").unwrap();
    Services::new(&env, &Aws::from_env(&env).unwrap()).unwrap()
});

pub fn fuzz(data: &[u8]) {
    // A name that overrules the content is tried on some, since each reading is slow.
    for extension in [""].iter().chain([".csv", ".json"].get(data.len() % 8)) {
        let mut file = tempfile::Builder::new().suffix(extension).tempfile().unwrap();
        file.write_all(data).unwrap();
        Source::open(file.path(), Decoding::default()).iter().for_each(read);
    }
}

/// The first reading promises that the second, which writes, will get to the end.
fn read(source: &Source) {
    let (columns, rules) = (Columns::given([]), Rules::new(None, false, &[]));
    let Ok(survey) = Survey::of(source, &columns, &rules, SERVICES.clock.now().seconds()) else { return };
    let mut rows = 0;
    let second = source.read(&columns, &mut |_, row| {
        rows += u64::from(!row.as_ref().is_ok_and(|row| row.is_aside));
        if let Ok(row) = row
            && let Ok((newcomer, _)) = survey.newcomer(row, &rules, &SERVICES)?
        {
            let account = &newcomer.account;
            assert!(SERVICES.config.policy.require_known("role", &account.role).is_ok());
            assert_eq!(Email::parse(account.email.as_str()).as_ref(), Ok(&account.email));
            let stored = serde_json::to_value(account).unwrap();
            assert_eq!(
                serde_json::to_value(serde_json::from_value::<Account>(stored.clone()).unwrap()).unwrap(),
                stored
            );
        }
        Ok(())
    });
    assert_eq!((second.ok(), rows), (Some(()), survey.rows));
}

#[test]
fn the_kept_inputs_pass() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/parsers/inputs/import")).unwrap() {
        fuzz(&std::fs::read(entry.unwrap().path()).unwrap());
    }
}
