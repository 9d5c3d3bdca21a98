use countersign_functions::{BUILT_IN, reauth_consume};

fn main() -> std::process::ExitCode {
    reauth_consume::FUNCTION.main(&BUILT_IN)
}
