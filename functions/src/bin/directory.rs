use countersign_functions::{BUILT_IN, directory};

fn main() -> std::process::ExitCode {
    directory::FUNCTION.main(&BUILT_IN)
}
