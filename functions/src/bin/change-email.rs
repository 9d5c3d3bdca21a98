fn main() -> std::process::ExitCode {
    countersign_functions::actions::change_email::FUNCTION.main()
}
