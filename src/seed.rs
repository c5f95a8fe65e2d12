//! Property tests always try the same cases.

use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(211),
        failure_persistence: None,
        ..Config::default()
    }
}
