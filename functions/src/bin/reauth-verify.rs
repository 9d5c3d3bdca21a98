use countersign_functions::{BUILT_IN, reauth_verify};

fn main() -> std::process::ExitCode {
    reauth_verify::FUNCTION.main(&BUILT_IN)
}
