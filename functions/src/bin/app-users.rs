use countersign_functions::{BUILT_IN, app_users};

fn main() -> std::process::ExitCode {
    app_users::FUNCTION.main(&BUILT_IN)
}
