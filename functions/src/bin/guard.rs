use countersign_functions::{BUILT_IN, guard};

fn main() -> std::process::ExitCode {
    guard::FUNCTION.main(&BUILT_IN)
}
