//! What the property tests share.

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run, and no file of past failures. `PROPTEST_CASES` asks for more of them.
pub fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
