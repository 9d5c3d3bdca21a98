//! Feeds the parser that `PARSER` names. Each one's checks are in a `fuzz.rs` beside it.
#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    use countersign::internal::{access, base, model, store};
    static CHECK: std::sync::LazyLock<fn(&[u8])> =
        std::sync::LazyLock::new(|| match std::env::var("PARSER").as_deref() {
            Ok("address") => base::input::Email::fuzz,
            Ok("cookies") => access::Tokens::fuzz,
            Ok("cursor") => store::Paging::fuzz,
            Ok("import") => countersign_cli::fuzz_import,
            Ok("json") => base::json::Unreadable::fuzz,
            Ok("policy") => model::Policy::fuzz,
            Ok("summary") => model::CustomAction::fuzz,
            Ok("template") => model::MailEvent::fuzz,
            _ => panic!("PARSER must name a folder of tests/parsers/inputs"),
        });
    CHECK(data);
});

#[cfg(not(fuzzing))]
fn main() -> std::process::ExitCode {
    eprintln!("Run scripts/fuzz.sh.");
    std::process::ExitCode::FAILURE
}
