fn main() -> std::process::ExitCode {
    countersign_functions::actions::reset_factors::FUNCTION.main()
}
