fn main() -> std::process::ExitCode {
    countersign_functions::actions::update_settings::FUNCTION.main()
}
