//! What the property tests and the fuzzer's checks share.

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run, and no file of past failures. `PROPTEST_CASES` asks for more of them.
pub fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Checks each input that is kept for a parser.
pub fn replay(parser: &str, check: fn(&[u8])) {
    let folder = format!("{}/../tests/parsers/inputs/{parser}", env!("CARGO_MANIFEST_DIR"));
    for file in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        println!("{}", file.display());
        check(&std::fs::read(file).unwrap());
    }
}
