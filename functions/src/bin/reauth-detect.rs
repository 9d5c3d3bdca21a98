fn main() -> std::process::ExitCode {
    countersign_functions::reauth_detect::FUNCTION.main()
}
