//! The signal: one channel in m/s², on an even grid, with no missing sample.

pub mod padding;
pub mod scale;
pub mod signal;
