//! The uncertainty: the rival picks, and the interval of each result.

pub mod budget;
pub mod candidates;
pub mod effect;
pub mod ringing;
