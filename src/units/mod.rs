//! Quantities at the edges of the program. Inside, every number is SI.

mod display;
mod quantity;
mod table;
mod unit;

pub use display::{Kind, Shown, System, in_g, in_ms};
pub use quantity::{Quantity, split_number};
pub use unit::{Dimension, Unit};

/// Standard gravity in m/s², which defines g and turns weight into mass.
pub const GRAVITY: f64 = 9.80665;
pub const INCH: f64 = 0.0254;
pub const POUND: f64 = 0.453_592_37;
pub const KIP: f64 = 1000.0 * POUND * GRAVITY;
pub const MPH: f64 = 0.44704;
