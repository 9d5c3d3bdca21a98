fn main() -> std::process::ExitCode {
    countersign_functions::actions::transfer_agency::FUNCTION.main()
}
