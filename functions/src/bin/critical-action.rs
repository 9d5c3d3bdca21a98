fn main() -> std::process::ExitCode {
    countersign_functions::actions::critical_action::FUNCTION.main()
}
