// Written by scripts/generate.sh from functions/src/actions.

use countersign_functions::BUILT_IN;
use countersign_functions::actions::manage_keys::DECLARATION;

fn main() -> std::process::ExitCode {
    DECLARATION.function().main(&BUILT_IN)
}
