fn main() -> std::process::ExitCode {
    countersign_functions::actions::delete_user::FUNCTION.main()
}
