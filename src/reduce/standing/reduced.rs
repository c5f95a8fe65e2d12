//! A reduced test, and the other readings that its evidence allows: what each would change, and
//! intervals that reach it.

use super::views::Views;
use crate::reduce::curves::Curves;
use crate::reduce::detect::Noise;
use crate::reduce::motion::integration::{self, Conditions};
use crate::reduce::motion::pulse::Pulse;
use crate::reduce::motion::test_motion::Motion;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::{Cause, Reduction};
use crate::reduce::uncertainty::budget::{CANDIDATE, COVERAGE};
use crate::reduce::uncertainty::effect::Effect;
use std::sync::Arc;

use crate::standing::Standing;
use crate::warning::Warning;

/// A test as [`reduce`](crate::reduce()) gives it.
#[non_exhaustive]
pub struct Reduced {
    /// Its numbers, and any doubts about them.
    pub result: Reduction,
    /// Its force, deflection and energy against time. They are empty if the test is invalid.
    pub curves: Curves,
    pub(in crate::reduce) signal: Arc<Signal>,
    pub(in crate::reduce) motion: Motion,
    pub(in crate::reduce) sustained_between: [f64; 2],
    /// At each point of the curves, half the interval of the energy from this record alone.
    pub(in crate::reduce) record_errors: Vec<f64>,
    /// The standard error of the offset, and the noise during and after the test.
    pub(in crate::reduce) offset_error: f64,
    pub(in crate::reduce) noise: Noise,
}

impl Reduced {
    pub(crate) fn views(&self) -> Views {
        Views::new(&self.signal, &self.motion.pulse, &self.result, &self.curves)
    }

    pub(in crate::reduce) fn warn(&mut self, warning: Warning) {
        self.result.warn(warning);
        if self.result.standing == Standing::Invalid {
            self.curves = Curves::default();
        }
    }

    pub(in crate::reduce) fn at_speed(&self, speed: f64) -> Curves {
        let conditions = Conditions {
            speed,
            ..self.motion.conditions
        };
        integration::integrate(&self.motion.pulse, conditions, self.result.method).curves
    }

    /// If the true deceleration is `gain` times the recorded one.
    pub(in crate::reduce) fn with_gain(&self, gain: f64) -> Curves {
        self.with_pulse(&self.motion.pulse.times(gain))
    }

    pub(in crate::reduce) fn with_pulse(&self, pulse: &Pulse) -> Curves {
        integration::integrate(pulse, self.motion.conditions, self.result.method).curves
    }

    pub(in crate::reduce) fn effect_of(&self, other: &Curves) -> Effect {
        let stations = self.result.stations.iter().map(|at| at.deflection_m);
        Effect::between(&self.motion.curves, other, &Vec::from_iter(stations))
    }

    /// Widens every interval until it holds the other reading, as it holds another candidate.
    pub(in crate::reduce) fn reach(&mut self, cause: Cause, other: &Curves) {
        if self.result.standing == Standing::Invalid {
            return;
        }
        // Gives whether the other reading is now the largest source of error.
        let widen = |half_width: &mut f64, distance: f64| {
            let added = distance.abs() * COVERAGE / CANDIDATE;
            let is_largest = added > *half_width;
            *half_width = half_width.hypot(added);
            is_largest
        };
        let result = &mut self.result;
        for station in &mut result.stations {
            let deflection = station.deflection_m;
            if let (Some(energy), Some(half_width)) =
                (station.energy_j, &mut station.energy_uncertainty_j)
            {
                if widen(half_width, other.distance_at(deflection, energy)) {
                    station.largest_uncertainty = Some(cause);
                }
                station.average_force_uncertainty_n = Some(*half_width / deflection);
            }
        }
        let distance = other.distance_at(f64::MAX, result.energy_j);
        if widen(&mut result.energy_uncertainty_j, distance) {
            result.energy_largest_uncertainty = cause;
        }
        if let (Some(force), Some(half_width)) = (
            result.sustained_force_n,
            &mut result.sustained_force_uncertainty_n,
        ) {
            let [from, to] = self.sustained_between;
            let work = other.energy_by(to) - other.energy_by(from);
            widen(half_width, work / (to - from) - force);
        }
        let curves = &mut self.curves;
        for (point, deflection) in curves.deflection_m.iter().enumerate() {
            let force = other.at(&other.force_n, *deflection).unwrap_or(0.0);
            widen(
                &mut curves.force_uncertainty_n[point],
                force - curves.force_n[point],
            );
            widen(
                &mut curves.energy_uncertainty_j[point],
                other.distance_at(*deflection, curves.energy_j[point]),
            );
        }
    }
}
