//! From a recording to force and deflection. A deceleration is positive from the pulse on.

mod before_contact;
mod bogie;
mod candidates;
mod detect;
mod doubts;
mod motion;
mod onset;
mod padding;
mod picks;
#[cfg(test)]
mod proving;
mod pulse;
mod quality;
mod result;
mod ringing;
mod scale;
pub mod select;
mod setup;
mod signal;
mod steps;
#[cfg(test)]
mod sweep;
mod trap;
mod trial;
mod uncertainty;
mod views;
mod window;

pub use doubts::recorders_disagree;
pub use onset::{Onset, offset_before, onset};
pub use quality::{clipping, gaps};
pub use result::{Choices, CurveColumn, Curves, EndReason, Origin, Picked, Reduction, Station};
pub use setup::{DEFAULT_STATIONS, DEFAULT_SUSTAINED, Method, Setup, Sign};
pub use signal::Signal;
pub use steps::{Reduced, Surveyed, reduce};
pub use uncertainty::Tolerances;
pub use views::Views;

/// The channel frequency classes of SAE J211-1 for force, and for integration to velocity.
pub const FORCE_CLASS: f64 = 60.0;
pub const MOTION_CLASS: f64 = 180.0;
