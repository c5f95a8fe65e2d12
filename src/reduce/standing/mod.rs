//! The standing: the results with the checks that make them sound, doubtful or invalid.

pub mod clipping;
pub mod doubts;
pub mod dropouts;
pub mod reduced;
pub mod results;
pub mod views;
