use countersign_functions::{BUILT_IN, requests};

fn main() -> std::process::ExitCode {
    requests::FUNCTION.main(&BUILT_IN)
}
