//! The core of every driver, tried on a made-up model.

mod accumulator;
mod arithmetic;
mod catalog;
mod codecs;
mod decimal;
mod declaring;
mod planning;
mod printing;
mod procedures;
mod refusals;
mod serialising;
mod survey;
mod surveyor;
mod toy;
mod unit;
mod values;
mod writing;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}
