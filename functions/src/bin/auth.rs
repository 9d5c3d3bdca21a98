fn main() -> std::process::ExitCode {
    countersign_functions::auth::FUNCTION.main()
}
