//! The spellings of simple units. Compound units are built from these.

use std::f64::consts::PI;

use super::System::{self, Si, Us};
use super::{Dimension as D, GRAVITY, INCH, KIP, MPH, POUND};

/// Spellings in lower case (but `Mg`, which is not `mg`), size in SI, dimension, and the system that uses the unit.
pub type UnitSpellings = (&'static [&'static str], f64, D, Option<System>);

const FOOT: f64 = 12.0 * INCH;
const POUND_FORCE: f64 = POUND * GRAVITY;

#[rustfmt::skip]
pub const UNITS: &[UnitSpellings] = &[
    (&["s", "sec", "secs", "second", "seconds"], 1.0, D::TIME, None),
    (&["ms", "msec", "millisecond", "milliseconds"], 1e-3, D::TIME, None),
    (&["µs", "μs", "us", "usec", "µsec", "μsec", "microsecond", "microseconds"], 1e-6, D::TIME, None),
    (&["ns", "nanosecond", "nanoseconds"], 1e-9, D::TIME, None),
    (&["min", "minute", "minutes"], 60.0, D::TIME, None),
    (&["h", "hr", "hour", "hours"], 3600.0, D::TIME, None),
    (&["hz", "sps", "hertz"], 1.0, D::FREQUENCY, None),
    (&["khz", "ksps"], 1e3, D::FREQUENCY, None),
    (&["mhz"], 1e6, D::FREQUENCY, None),
    (&["m", "meter", "meters", "metre", "metres"], 1.0, D::LENGTH, Some(Si)),
    (&["cm"], 1e-2, D::LENGTH, Some(Si)),
    (&["mm", "millimeter", "millimeters", "millimetre", "millimetres"], 1e-3, D::LENGTH, Some(Si)),
    (&["km"], 1e3, D::LENGTH, Some(Si)),
    (&["in", "inch", "inches", "\"", "″", "”"], INCH, D::LENGTH, Some(Us)),
    (&["ft", "foot", "feet", "'", "′"], FOOT, D::LENGTH, Some(Us)),
    (&["mi", "mile", "miles"], 5280.0 * FOOT, D::LENGTH, Some(Us)),
    (&["kg", "kgs", "kilogram", "kilograms"], 1.0, D::MASS, Some(Si)),
    (&["gram", "grams"], 1e-3, D::MASS, Some(Si)),
    (&["t", "tonne", "tonnes", "Mg"], 1e3, D::MASS, Some(Si)),
    (&["lb", "lbs", "lbm", "pound", "pounds"], POUND, D::MASS, Some(Us)),
    (&["slug", "slugs"], POUND_FORCE / FOOT, D::MASS, Some(Us)),
    (&["mph"], MPH, D::SPEED, Some(Us)),
    (&["fps"], FOOT, D::SPEED, Some(Us)),
    (&["kph", "kmh", "kmph"], 1.0 / 3.6, D::SPEED, Some(Si)),
    (&["g", "g's", "g’s", "gs", "gn", "gee"], GRAVITY, D::ACCELERATION, None),
    (&["milli-g", "mg"], GRAVITY / 1e3, D::ACCELERATION, None),
    (&["kilo-g"], GRAVITY * 1e3, D::ACCELERATION, None),
    (&["n", "newton", "newtons", "nwt"], 1.0, D::FORCE, Some(Si)),
    (&["kn"], 1e3, D::FORCE, Some(Si)),
    (&["kgf"], GRAVITY, D::FORCE, Some(Si)),
    (&["lbf"], POUND_FORCE, D::FORCE, Some(Us)),
    (&["kip", "kips"], KIP, D::FORCE, Some(Us)),
    (&["j", "joule", "joules", "nm", "nwm"], 1.0, D::ENERGY, Some(Si)),
    (&["kj", "knm"], 1e3, D::ENERGY, Some(Si)),
    (&["pa"], 1.0, D::PRESSURE, Some(Si)),
    (&["kpa"], 1e3, D::PRESSURE, Some(Si)),
    (&["mpa"], 1e6, D::PRESSURE, Some(Si)),
    (&["gpa"], 1e9, D::PRESSURE, Some(Si)),
    (&["psi"], POUND_FORCE / (INCH * INCH), D::PRESSURE, Some(Us)),
    (&["ksi"], KIP / (INCH * INCH), D::PRESSURE, Some(Us)),
    (&["psf"], POUND_FORCE / (FOOT * FOOT), D::PRESSURE, Some(Us)),
    (&["pcf"], POUND / (FOOT * FOOT * FOOT), D::DENSITY, Some(Us)),
    (&["v", "volt", "volts"], 1.0, D::VOLTAGE, None),
    (&["mv", "millivolt", "millivolts"], 1e-3, D::VOLTAGE, None),
    (&["µv", "μv", "uv"], 1e-6, D::VOLTAGE, None),
    (&["counts", "count", "cnt", "cnts", "lsb", "adc"], 1.0, D::COUNT, None),
    (&["rad", "radian", "radians"], 1.0, D::ANGLE, None),
    (&["deg", "degree", "degrees", "°"], PI / 180.0, D::ANGLE, None),
    (&["dps"], PI / 180.0, D::ANGULAR_RATE, None),
    (&["%", "percent"], 0.01, D::NONE, None),
    (&["1", "sample", "samples"], 1.0, D::NONE, None),
];
