//! From a recording to force and deflection. A deceleration is positive from the pulse on.

mod before_contact;
mod candidates;
mod clipping;
mod detect;
mod doubts;
mod dropouts;
pub mod evidence;
mod instrument;
mod motion;
mod onset;
mod padding;
mod picks;
#[cfg(test)]
mod proving;
mod pulse;
mod readings;
mod result;
mod ringing;
mod scale;
pub mod select;
mod setup;
mod sign;
mod signal;
mod steps;
#[cfg(test)]
mod sweep;
mod switch;
mod trial;
mod uncertainty;
mod views;
mod window;

pub use clipping::clipping;
pub use dropouts::gaps;
pub use evidence::reduce;
pub use instrument::Instrument;
pub use onset::{Onset, offset_before, onset};
pub use readings::Reduced;
pub use result::{Choices, CurveColumn, Curves, EndReason, Origin, Picked, Reduction, Station};
pub use setup::{DEFAULT_STATIONS, DEFAULT_SUSTAINED, Method, Setup, TargetSpeed};
pub use sign::Sign;
pub use signal::Signal;
pub use steps::Surveyed;
pub use uncertainty::Tolerances;
pub use views::Views;

/// The channel frequency classes of SAE J211-1 for force, and for integration to velocity.
pub const FORCE_CLASS: f64 = 60.0;
pub const MOTION_CLASS: f64 = 180.0;
