//! The units in which people see each kind of quantity.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Dimension, GRAVITY, INCH, KIP, MPH, POUND, Unit};
use crate::text::number::significant;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum System {
    /// lb, mph, in, kip, kip-in
    Us,
    /// kg, km/h, mm, kN, kJ
    Si,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mass,
    Length,
    Time,
    Frequency,
    /// The speed at impact, in road units.
    Speed,
    /// Speed along a curve.
    Velocity,
    Acceleration,
    Force,
    Energy,
    Pressure,
    Density,
    Angle,
}

impl Kind {
    pub fn of(dimension: Dimension) -> Option<Self> {
        use Kind::*;
        [
            Mass,
            Length,
            Time,
            Frequency,
            Speed,
            Acceleration,
            Force,
            Energy,
            Pressure,
            Density,
        ]
        .into_iter()
        .find(|kind| kind.dimension() == dimension)
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Self::Mass => Dimension::MASS,
            Self::Length => Dimension::LENGTH,
            Self::Time => Dimension::TIME,
            Self::Frequency => Dimension::FREQUENCY,
            Self::Speed | Self::Velocity => Dimension::SPEED,
            Self::Acceleration => Dimension::ACCELERATION,
            Self::Force => Dimension::FORCE,
            Self::Energy => Dimension::ENERGY,
            Self::Pressure => Dimension::PRESSURE,
            Self::Density => Dimension::DENSITY,
            Self::Angle => Dimension::ANGLE,
        }
    }

    /// The kind's name and some of its units, for messages.
    pub fn description(self) -> (&'static str, &'static str) {
        match self {
            Self::Mass => ("mass", "lb or kg"),
            Self::Length => ("length", "in or mm"),
            Self::Time => ("time", "s or ms"),
            Self::Frequency => ("frequency", "Hz or kHz"),
            Self::Speed | Self::Velocity => ("speed", "mph, km/h or m/s"),
            Self::Acceleration => ("acceleration", "g or m/s^2"),
            Self::Force => ("force", "kip or kN"),
            Self::Energy => ("energy", "kip-in or kJ"),
            Self::Pressure => ("stress", "ksi or MPa"),
            Self::Angle => ("angle", "deg"),
            Self::Density => ("density", "pcf or kg/m^3"),
        }
    }

    pub fn si_label(self) -> &'static str {
        match self {
            Self::Mass => "kg",
            Self::Length => "m",
            Self::Time => "s",
            Self::Frequency => "Hz",
            Self::Speed | Self::Velocity => "m/s",
            Self::Acceleration => "m/s^2",
            Self::Force => "N",
            Self::Energy => "J",
            Self::Pressure => "Pa",
            Self::Angle => "rad",
            Self::Density => "kg/m^3",
        }
    }
}

/// A unit for display, with the decimal places that its values deserve.
#[derive(Clone, Debug)]
pub struct Shown {
    pub label: Cow<'static, str>,
    pub size: f64,
    pub decimals: usize,
}

impl Shown {
    pub fn value(&self, si: f64) -> f64 {
        si / self.size
    }

    /// Without trailing zeros, for a value that was chosen rather than measured.
    pub fn brief(&self, si: f64) -> String {
        format!("{} {}", significant(self.value(si), 4), self.label)
    }
}

impl System {
    pub fn other(self) -> Self {
        if self == Self::Us { Self::Si } else { Self::Us }
    }

    /// For a kind, or for a section's properties and what is given per length. `None` for any other dimension.
    pub fn of_dimension(self, dimension: Dimension) -> Option<Shown> {
        const OTHERS: [[&str; 2]; 5] = [
            ["in²", "mm²"],
            ["in³", "mm³"],
            ["in^4", "mm^4"],
            ["lb/ft", "kg/m"],
            ["kip/ft", "kN/m"],
        ];
        let shown = |labels: [&'static str; 2]| {
            let label = labels[usize::from(self == Self::Si)];
            let unit = Unit::recognize(label).filter(|unit| unit.dimension == dimension)?;
            Some(Shown {
                label: label.into(),
                size: unit.size,
                decimals: 2,
            })
        };
        Kind::of(dimension)
            .map(|kind| self.of(kind))
            .or_else(|| OTHERS.into_iter().find_map(shown))
    }

    pub fn of(self, kind: Kind) -> Shown {
        let (label, size, decimals) = match (kind, self) {
            (Kind::Time, _) => ("s", 1.0, 4),
            (Kind::Angle, _) => ("°", std::f64::consts::PI / 180.0, 1),
            (Kind::Frequency, _) => ("Hz", 1.0, 0),
            (Kind::Acceleration, _) => ("g", GRAVITY, 2),
            (Kind::Mass, Self::Us) => ("lb", POUND, 0),
            (Kind::Mass, Self::Si) => ("kg", 1.0, 0),
            (Kind::Length, Self::Us) => ("in", INCH, 1),
            (Kind::Length, Self::Si) => ("mm", 1e-3, 1),
            (Kind::Speed, Self::Us) => ("mph", MPH, 2),
            (Kind::Speed, Self::Si) => ("km/h", 1.0 / 3.6, 2),
            (Kind::Velocity, Self::Us) => ("ft/s", 12.0 * INCH, 2),
            (Kind::Velocity, Self::Si) => ("m/s", 1.0, 2),
            (Kind::Force, Self::Us) => ("kip", KIP, 2),
            (Kind::Force, Self::Si) => ("kN", 1e3, 1),
            (Kind::Energy, Self::Us) => ("kip-in", KIP * INCH, 1),
            (Kind::Energy, Self::Si) => ("kJ", 1e3, 2),
            (Kind::Pressure, Self::Us) => ("ksi", KIP / (INCH * INCH), 2),
            (Kind::Pressure, Self::Si) => ("MPa", 1e6, 1),
            (Kind::Density, Self::Us) => ("pcf", POUND / (12.0 * INCH).powi(3), 1),
            (Kind::Density, Self::Si) => ("kg/m^3", 1.0, 0),
        };
        Shown {
            label: label.into(),
            size,
            decimals,
        }
    }
}

/// An acceleration for a message; both systems use g.
pub fn in_g(si: f64) -> String {
    format!("{} g", significant(si / GRAVITY, 3))
}

/// A duration for a message.
pub fn in_ms(seconds: f64) -> String {
    format!("{} ms", significant(seconds * 1e3, 3))
}
