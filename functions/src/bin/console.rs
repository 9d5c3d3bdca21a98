fn main() -> std::process::ExitCode {
    countersign_functions::console::FUNCTION.main()
}
