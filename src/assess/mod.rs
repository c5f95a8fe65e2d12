//! Judgements by published criteria: soil qualification, occupant risk, and a simulation against a test.

mod axes;
pub mod risk;
mod sampled;
pub mod soil;
pub mod validate;
