//! Simulated tests with exactly known answers, for the example series and the tests.
//!
//! This folder uses nothing else of the crate, so it cannot share a mistake with the code that it
//! checks.

#[cfg(test)]
pub mod field;
mod impact;
mod recorder;

pub use impact::{Impact, Scenario};
pub use recorder::Recorder;

const GRAVITY: f64 = 9.80665;
