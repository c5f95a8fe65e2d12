//! Judgements by published criteria: soil qualification, occupant risk, and a simulation against a test.

pub mod soil;
