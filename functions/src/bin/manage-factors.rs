fn main() -> std::process::ExitCode {
    countersign_functions::actions::manage_factors::FUNCTION.main()
}
