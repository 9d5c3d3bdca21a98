use countersign_functions::{BUILT_IN, console};

fn main() -> std::process::ExitCode {
    console::FUNCTION.main(&BUILT_IN)
}
