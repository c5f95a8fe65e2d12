//! Simulated tests with exactly known answers, for the example series, the tests and the benchmarks.
//!
//! This folder uses nothing else of the crate, so that tests and benchmarks can include it by path
//! and it cannot share a mistake with the code that it checks.

#[cfg(test)]
pub mod field;
mod impact;
mod recorder;

pub use impact::{Impact, Scenario};
pub use recorder::Recorder;

const GRAVITY: f64 = 9.80665;
