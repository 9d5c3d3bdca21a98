fn main() -> std::process::ExitCode {
    countersign_functions::outbox::main()
}
