fn main() -> std::process::ExitCode {
    countersign_functions::reauth_verify::FUNCTION.main()
}
