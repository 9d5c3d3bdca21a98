fn main() -> std::process::ExitCode {
    countersign_functions::request_sweeper::main()
}
