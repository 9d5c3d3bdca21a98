fn main() -> std::process::ExitCode {
    countersign_functions::actions::set_user_status::FUNCTION.main()
}
