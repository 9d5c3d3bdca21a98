fn main() -> std::process::ExitCode {
    countersign_functions::actions::change_password::FUNCTION.main()
}
