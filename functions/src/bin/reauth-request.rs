fn main() -> std::process::ExitCode {
    countersign_functions::reauth_request::FUNCTION.main()
}
