fn main() -> std::process::ExitCode {
    countersign_functions::directory::FUNCTION.main()
}
