fn main() -> std::process::ExitCode {
    countersign_cli::commands::main()
}
