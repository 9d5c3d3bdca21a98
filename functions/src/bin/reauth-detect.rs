use countersign_functions::{BUILT_IN, reauth_detect};

fn main() -> std::process::ExitCode {
    reauth_detect::FUNCTION.main(&BUILT_IN)
}
