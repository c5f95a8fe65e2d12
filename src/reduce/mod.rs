//! From a recording to force and deflection. A deceleration is positive from the pulse on.
//!
//! The data go one way, through the stages that `docs/architecture.md` lists.

mod curves;
mod detect;
pub mod evidence;
mod instrument;
mod motion;
mod picks;
#[cfg(test)]
mod proving;
mod record;
mod result;
mod setup;
mod sign;
mod standing;
#[cfg(test)]
mod sweep;
mod uncertainty;

pub use curves::{CurveColumn, Curves};
pub use evidence::reduce;
pub use instrument::Instrument;
pub use picks::onset::{Onset, offset_before, onset};
pub use picks::picked_record::Surveyed;
pub use picks::select;
pub use record::signal::Signal;
pub use result::{EndReason, Origin, Picked, Reduction, Station};
pub use setup::{DEFAULT_STATIONS, DEFAULT_SUSTAINED, Method, Setup, TargetSpeed, Tolerances};
pub use sign::Sign;
pub use standing::clipping::clipping;
pub use standing::dropouts::gaps;
pub use standing::reduced::Reduced;
pub use standing::views::Views;
pub use uncertainty::budget::COVERAGE;

/// The channel frequency classes of SAE J211-1 for force, and for integration to velocity.
pub const FORCE_CLASS: f64 = 60.0;
pub const MOTION_CLASS: f64 = 180.0;
