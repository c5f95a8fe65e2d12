//! A test's curves, and how to read them at a station.

use crate::signal::integrate::interpolate;
use crate::units::Kind;

/// A test from contact to its end, with a value of each curve for each sample.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Curves {
    /// Since contact.
    pub time_s: Vec<f64>,
    /// Filtered; a deceleration is positive.
    pub acceleration_m_s2: Vec<f64>,
    /// The bogie's speed.
    pub velocity_m_s: Vec<f64>,
    /// The bogie's travel since contact.
    pub deflection_m: Vec<f64>,
    /// On the post.
    pub force_n: Vec<f64>,
    /// The work done on the post so far.
    pub energy_j: Vec<f64>,
    /// Half the width of the force's 95 % interval.
    pub force_uncertainty_n: Vec<f64>,
    /// Half the width of the energy's.
    pub energy_uncertainty_j: Vec<f64>,
}

/// One curve in SI, with the name that files give it.
pub struct CurveColumn<'a> {
    pub name: &'static str,
    pub kind: Kind,
    pub values: &'a [f64],
}

impl<'a> CurveColumn<'a> {
    pub fn new(name: &'static str, kind: Kind, values: &'a [f64]) -> Self {
        Self { name, kind, values }
    }
}

impl Curves {
    pub(crate) fn columns(&self) -> [CurveColumn<'_>; 8] {
        [
            CurveColumn::new("time", Kind::Time, &self.time_s),
            CurveColumn::new("acceleration", Kind::Acceleration, &self.acceleration_m_s2),
            CurveColumn::new("velocity", Kind::Velocity, &self.velocity_m_s),
            CurveColumn::new("deflection", Kind::Length, &self.deflection_m),
            CurveColumn::new("force", Kind::Force, &self.force_n),
            CurveColumn::new("energy", Kind::Energy, &self.energy_j),
            CurveColumn::new("force uncertainty", Kind::Force, &self.force_uncertainty_n),
            CurveColumn::new(
                "energy uncertainty",
                Kind::Energy,
                &self.energy_uncertainty_j,
            ),
        ]
    }

    /// One of the curves where the deflection reaches a station; `None` if the test ended before.
    pub(crate) fn at(&self, values: &[f64], deflection: f64) -> Option<f64> {
        interpolate(&self.deflection_m, values, deflection)
    }

    pub(crate) fn average_force(&self, station: f64) -> Option<f64> {
        Some(self.at(&self.energy_j, station)? / station)
    }

    pub(crate) fn last(values: &[f64]) -> f64 {
        values.last().copied().unwrap_or(0.0)
    }

    /// From an energy to the far side of this curve's interval, if it has one.
    pub(super) fn distance_at(&self, deflection: f64, energy: f64) -> f64 {
        let half_widths = &self.energy_uncertainty_j;
        let mut half_width = Self::last(half_widths);
        if !half_widths.is_empty() {
            half_width = self.at(half_widths, deflection).unwrap_or(half_width);
        }
        (self.energy_by(deflection) - energy).abs() + half_width
    }

    /// Past its end, a test has done all its work.
    pub(crate) fn energy_by(&self, deflection: f64) -> f64 {
        self.at(&self.energy_j, deflection)
            .unwrap_or(Self::last(&self.energy_j))
    }
}
