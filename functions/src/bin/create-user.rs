fn main() -> std::process::ExitCode {
    countersign_functions::actions::create_user::FUNCTION.main()
}
