fn main() -> std::process::ExitCode {
    countersign_functions::actions::gemini_config::FUNCTION.main()
}
