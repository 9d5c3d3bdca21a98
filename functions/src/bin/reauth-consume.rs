fn main() -> std::process::ExitCode {
    countersign_functions::reauth_consume::FUNCTION.main()
}
