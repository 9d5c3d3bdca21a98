fn main() -> std::process::ExitCode {
    countersign_functions::upkeep::main()
}
