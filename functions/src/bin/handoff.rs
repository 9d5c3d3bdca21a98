use countersign_functions::{BUILT_IN, handoff};

fn main() -> std::process::ExitCode {
    handoff::FUNCTION.main(&BUILT_IN)
}
