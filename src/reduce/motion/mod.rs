//! The motion that one set of picks gives: filtered, and integrated to velocity, deflection and energy.

pub mod integration;
pub mod pulse;
pub mod test_motion;
