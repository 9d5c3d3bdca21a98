//! Which files are generated, and what each should hold.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use countersign::internal::model::Event;
use countersign_functions::actions::DECLARATIONS;
use countersign_functions::declaration::Declaration;

use crate::{check, event, template};

const NOTICE: &str = "Written by scripts/generate.sh from functions/src/actions.";
/// What stands on the lines around the generated part of a file that is otherwise edited by hand.
const BEGIN: &str = "# From here, written by scripts/generate.sh from functions/src/actions.\n";
const END: &str = "# The end of what scripts/generate.sh writes.\n";

/// The files that are not as they should be, each with its text, or with `None` if it should not exist.
pub fn stale() -> Result<BTreeMap<String, Option<String>>> {
    let mut files = BTreeMap::new();
    // Unless an action claims them below, these are what a removed one left behind.
    for name in stems("functions/src/bin")? {
        if read(&binary_path(&name)).is_some_and(|text| text.contains(NOTICE)) {
            files.extend([(binary_path(&name), None), (event_path(&name), None)]);
        }
    }
    for action in DECLARATIONS {
        let own = own_files(action).with_context(|| format!("cannot use the action {}", action.definition.name))?;
        files.extend(own.map(|(path, text)| (path, Some(text))));
    }
    let for_each = |part: fn(&Declaration) -> String| DECLARATIONS.iter().map(part).collect::<String>();
    for (path, part) in [("template.yaml", for_each(template::resources)), ("functions/Cargo.toml", for_each(target))] {
        files.insert(path.to_owned(), Some(with_part(path, &part)?));
    }
    let quoted = |name: &&str| format!("  \"{name}\",\n");
    let line = |action: &Declaration| quoted(&action.definition.name);
    let of_admins = DECLARATIONS.iter().filter(|action| action.definition.permission.is_some());
    let lists = [
        ("ACTIONS", String::from_iter(DECLARATIONS.iter().map(line))),
        ("ADMIN_ACTIONS", of_admins.map(line).collect()),
        ("EVENTS", Event::NAMES.iter().map(quoted).collect()),
    ];
    let lists = String::from_iter(lists.map(|(name, lines)| format!("\nexport const {name} = [\n{lines}];\n")));
    files.insert("web/console/actions.js".to_owned(), Some(format!("// {NOTICE}\n{lists}")));
    files.retain(|path, text| read(path) != *text);
    Ok(files)
}

fn own_files(action: &Declaration) -> Result<[(String, String); 2]> {
    let name = action.function_name();
    ensure!(read(&binary_path(&name)).is_none_or(|text| text.contains(NOTICE)), "another function is called {name}");
    check::declaration(action)?;
    Ok([(binary_path(&name), binary(action)), (event_path(&name), event::sample(action)?)])
}

fn binary_path(name: &str) -> String {
    format!("functions/src/bin/{name}.rs")
}

fn event_path(name: &str) -> String {
    format!("events/{name}.json")
}

fn binary(action: &Declaration) -> String {
    let name = action.definition.name;
    format!(
        "// {NOTICE}

use countersign_functions::BUILT_IN;
use countersign_functions::actions::{name}::DECLARATION;

fn main() -> std::process::ExitCode {{
    DECLARATION.function().main(&BUILT_IN)
}}
"
    )
}

fn target(action: &Declaration) -> String {
    format!("\n[[bin]]\nname = \"{}\"\ntest = false\n", action.function_name())
}

fn with_part(path: &str, part: &str) -> Result<String> {
    let text = read(path).with_context(|| format!("cannot read {path}"))?;
    let lacks = |line: &str| format!("{path} lacks the line {line:?}");
    let (before, rest) = text.split_once(BEGIN).with_context(|| lacks(BEGIN))?;
    let (_, after) = rest.split_once(END).with_context(|| lacks(END))?;
    let indent = before.rsplit('\n').next().unwrap_or_default();
    Ok(format!("{before}{BEGIN}{part}\n{indent}{END}{after}"))
}

/// The names of a folder's Rust files, in order.
pub fn stems(folder: &str) -> Result<Vec<String>> {
    let mut stems = Vec::new();
    for entry in in_checkout(folder).read_dir().with_context(|| format!("cannot read {folder}"))? {
        stems.extend(entry?.file_name().to_string_lossy().strip_suffix(".rs").map(str::to_owned));
    }
    stems.sort();
    Ok(stems)
}

/// Git on Windows may have changed the ends of the lines.
fn read(path: &str) -> Option<String> {
    Some(std::fs::read_to_string(in_checkout(path)).ok()?.replace("\r\n", "\n"))
}

pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[cfg(test)]
mod tests {
    use countersign::internal::model::Definition;
    use countersign_functions::actions::delete_user::{DECLARATION, DeleteUser};
    use countersign_functions::declaration::{Endpoint, guarded};

    use super::*;

    #[test]
    fn a_declaration_that_would_give_wrong_files_is_refused_by_its_cause() {
        let route = |path, sample| guarded::<DeleteUser>("POST", path, sample);
        let with = |endpoints: Vec<Endpoint>| Declaration { endpoints: endpoints.leak(), ..DECLARATION };
        let named = |name| Declaration { definition: Definition { name, ..DECLARATION.definition }, ..DECLARATION };
        for (action, cause) in [
            (named("outbox"), "another function is called outbox"),
            (with(Vec::new()), "no guarded route"),
            (with(vec![route("/api/admin/x", "{}"), route("/api/auth-client/x", "{}")]), "both be the event PostX"),
            (with(vec![route("/x", r#"{"password": "$password"}"#)]), "`hashing_memory`"),
            (with(vec![route("/x", r#"{"userId": "$user2"}"#)]), "may use only"),
            (with(vec![route("/x", "{userId}")]), "not JSON"),
            (with(vec![route("/x/{id}", "{}")]), "no `id`"),
        ] {
            let error = own_files(&action).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
