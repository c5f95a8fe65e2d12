//! How sure each result is: first-order propagation of independent errors through `E = ½m(v0² − v²)`.
//!
//! An error moves the energy at a deflection in two ways: through the speed at that moment, and through
//! the deflection itself, which costs the force there times the distance.

use serde::{Deserialize, Serialize};

use super::baseline::Baseline;
use super::motion::{Conditions, LEAD};
use super::pulse::Pulse;
use super::{Curves, Origin};
use crate::signal::integrate::{at_index, cumulative};
use crate::signal::stats::largest;
use crate::units::GRAVITY;

/// Standard deviations in a 95 % interval.
const COVERAGE: f64 = 1.96;
/// The standard deviation of a contact time that was detected, and of one from video or a switch, s.
const DETECTED_CONTACT: f64 = 0.000_12;
const GIVEN_CONTACT: f64 = 0.000_5;
/// The standard deviation of an offset that could not be measured.
const UNKNOWN_OFFSET: f64 = 0.25 * GRAVITY;

/// How long the last of the force lies hidden in the noise, s.
const TAIL: f64 = 0.004;

/// What the record cannot show, as half-widths of 95 % intervals.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tolerances {
    /// These three are fractions.
    pub speed: f64,
    pub mass: f64,
    pub calibration: f64,
    /// By default, that of the way in which contact was found.
    pub contact_s: Option<f64>,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self {
            speed: 0.01,
            mass: 0.005,
            calibration: 0.02,
            contact_s: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    Contact,
    Offset,
    Noise,
    Filter,
    End,
    Speed,
    Mass,
    Calibration,
}

impl Cause {
    pub fn words(self) -> &'static str {
        match self {
            Self::Contact => "contact time",
            Self::Offset => "offset",
            Self::Noise => "noise",
            Self::Filter => "filter smoothing",
            Self::End => "the end of the test",
            Self::Speed => "speed",
            Self::Mass => "mass",
            Self::Calibration => "sensor calibration",
        }
    }
}

/// The standard deviation of each source of error, in SI.
pub struct Budget {
    conditions: Conditions,
    tolerances: Tolerances,
    contact: f64,
    offset: f64,
    density: f64,
    filtered_noise: f64,
    /// The velocity change that may hide under the level at which contact counts as lost.
    tail: f64,
    /// At each point of the curves, the work by which the CFC 180 force differs from the CFC 60 force.
    smoothing: Vec<f64>,
}

impl Budget {
    pub fn new(
        pulse: &Pulse,
        curves: &Curves,
        conditions: Conditions,
        baseline: Option<&Baseline>,
        origins: [Origin; 2],
        tolerances: Tolerances,
    ) -> Self {
        let [contact_origin, offset_origin] = origins;
        let usual_contact = if contact_origin == Origin::Detected {
            DETECTED_CONTACT
        } else {
            GIVEN_CONTACT
        };
        let offset = match (baseline, offset_origin) {
            (Some(baseline), _) => baseline.density / baseline.duration().sqrt(),
            (None, Origin::Given) => 0.0,
            (None, _) => UNKNOWN_OFFSET,
        };
        let difference = |time: &f64| {
            let index = pulse.grid.index(conditions.contact + time);
            conditions.mass * (at_index(&pulse.cfc180, index) - at_index(&pulse.cfc60, index))
        };
        // Whatever the method counted before contact, the true work there is zero.
        let finer_at_contact =
            0.5 * conditions.mass * (conditions.speed.powi(2) - curves.velocity[0].powi(2));
        let work = cumulative(
            &curves.deflection,
            &curves.time.iter().map(difference).collect::<Vec<_>>(),
        );
        Self {
            conditions,
            tolerances,
            contact: tolerances
                .contact_s
                .map_or(usual_contact, |half_width| half_width / COVERAGE),
            offset,
            density: baseline.map_or(0.0, |baseline| baseline.density),
            filtered_noise: baseline.map_or(0.0, Baseline::filtered_noise),
            tail: TAIL
                * (0.01 * largest(&curves.acceleration))
                    .max(2.0 * baseline.map_or(0.0, Baseline::filtered_noise)),
            smoothing: work
                .iter()
                .map(|work| work + finer_at_contact - curves.energy[0])
                .collect(),
        }
    }

    /// The energy's uncertainty at a point of the curves. At the end of a test, deflection does not matter.
    pub fn of_energy(
        &self,
        curves: &Curves,
        index: usize,
        at_fixed_deflection: bool,
    ) -> (f64, Cause) {
        let Conditions { mass, speed, .. } = self.conditions;
        let (time, velocity) = (curves.time[index], curves.velocity[index]);
        let force = if at_fixed_deflection {
            curves.force[index]
        } else {
            0.0
        };
        let (momentum, lost) = (mass * velocity, speed - velocity);
        let shortfall = speed * time - curves.deflection[index];
        let terms = [
            (Cause::Contact, self.contact * speed * force),
            (
                Cause::Offset,
                self.offset * (momentum * (time + LEAD) + force * time * (time / 2.0 + LEAD)),
            ),
            (
                Cause::Noise,
                self.density
                    * (momentum * (time + LEAD).sqrt() + force * (time.powi(3) / 3.0).sqrt()),
            ),
            (Cause::Filter, self.smoothing[index]),
            (
                Cause::End,
                if at_fixed_deflection {
                    0.0
                } else {
                    momentum * self.tail
                },
            ),
            (
                Cause::Speed,
                self.tolerances.speed / COVERAGE * speed * (mass * lost - force * time),
            ),
            (
                Cause::Mass,
                self.tolerances.mass / COVERAGE * curves.energy[index],
            ),
            (
                Cause::Calibration,
                self.tolerances.calibration / COVERAGE * (momentum * lost + force * shortfall),
            ),
        ];
        let largest = terms
            .iter()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            .map_or(Cause::Noise, |term| term.0);
        (
            COVERAGE
                * terms
                    .iter()
                    .map(|(_, size)| size * size)
                    .sum::<f64>()
                    .sqrt(),
            largest,
        )
    }

    /// The uncertainty of the filtered force at a point's deflection.
    pub fn of_force(&self, curves: &Curves, index: usize) -> f64 {
        let (before, after) = (
            index.saturating_sub(1),
            (index + 1).min(curves.time.len() - 1),
        );
        let slope = (curves.force[after] - curves.force[before])
            / (curves.time[after] - curves.time[before]).max(1e-12);
        let scale = self.tolerances.mass.hypot(self.tolerances.calibration) / COVERAGE;
        let timing = self
            .contact
            .hypot(self.tolerances.speed / COVERAGE * curves.time[index]);
        let terms = [
            scale * curves.force[index],
            slope * timing,
            self.conditions.mass * self.offset.hypot(self.filtered_noise),
        ];
        COVERAGE * terms.iter().map(|size| size * size).sum::<f64>().sqrt()
    }
}
