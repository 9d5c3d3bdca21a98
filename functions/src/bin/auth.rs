use countersign_functions::{BUILT_IN, auth};

fn main() -> std::process::ExitCode {
    auth::FUNCTION.main(&BUILT_IN)
}
