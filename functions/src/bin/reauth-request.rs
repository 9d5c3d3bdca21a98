use countersign_functions::{BUILT_IN, reauth_request};

fn main() -> std::process::ExitCode {
    reauth_request::FUNCTION.main(&BUILT_IN)
}
