use countersign_functions::{BUILT_IN, resend};

fn main() -> std::process::ExitCode {
    resend::FUNCTION.main(&BUILT_IN)
}
