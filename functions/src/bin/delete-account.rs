fn main() -> std::process::ExitCode {
    countersign_functions::actions::delete_account::FUNCTION.main()
}
