//! How sure each result is: first-order propagation of independent errors through `E = ½m(v0² − v²)`.
//!
//! An error moves the energy at a deflection in two ways: through the speed at that moment, and through
//! the deflection itself, which costs the force there times the distance. Where a pick has another
//! candidate, the interval also reaches the result that the other one gives.

use super::candidates::{Alternative, Doubt};
use super::ringing;
use crate::reduce::curves::Curves;
use crate::reduce::detect::{self, FILTER_SPREAD, Noise};
use crate::reduce::motion::integration::Conditions;
use crate::reduce::motion::test_motion::Motion;
use crate::reduce::picks::impact::{EndPick, GIVEN_TIME, PickedImpact, Picks};
use crate::reduce::result::{Cause, EndReason, Origin};
use crate::reduce::setup::Tolerances;

use crate::signal::integrate::{at_index, cumulative};

/// Standard deviations in half of a 95 % interval.
pub const COVERAGE: f64 = 1.96;
/// Another candidate's result lies this many standard deviations away, well inside the interval.
pub const CANDIDATE: f64 = 1.6;

/// A 95 % interval, as it is built up from independent errors.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub half_width: f64,
    pub largest: Cause,
    largest_error: f64,
}

impl Interval {
    fn new() -> Self {
        Self {
            half_width: 0.0,
            largest: Cause::Noise,
            largest_error: 0.0,
        }
    }

    /// `error` is one standard deviation, of either sign.
    fn add(&mut self, cause: Cause, error: f64) {
        self.half_width = (self.half_width.powi(2) + (COVERAGE * error).powi(2)).sqrt();
        if error.abs() > self.largest_error {
            self.largest = cause;
            self.largest_error = error.abs();
        }
    }
}

/// The sources of error of one test.
pub struct Budget<'a> {
    motion: &'a Motion,
    picks: &'a Picks,
    noise: &'a Noise,
    /// The share of the contact's error that a second recorder would not have too.
    unshared_contact: f64,
    /// The variance of speed that fading the noise in saves, (m/s)².
    saved_at_start: f64,
    /// Other readings of this impact. Another impact altogether is no error of this one.
    alternatives: Vec<&'a Alternative>,
    tolerances: Tolerances,
    /// At each point of the curves, the work by which the CFC 180 force differs from the CFC 60 force.
    smoothing: Vec<f64>,
    /// At each point, the error in speed from ringing that is too slow for the filter, m/s.
    slow_ringing: Vec<f64>,
    /// The speed that electrical spikes have added or taken, m/s.
    spikes: f64,
}

impl<'a> Budget<'a> {
    pub fn new(
        motion: &'a Motion,
        impact: &'a PickedImpact,
        alternatives: &'a [Alternative],
        tolerances: Tolerances,
    ) -> Self {
        let PickedImpact {
            picks, detection, ..
        } = impact;
        Self {
            motion,
            picks,
            noise: &detection.noise_in_test,
            unshared_contact: detection
                .rise
                .filter(|_| picks.contact.origin == Origin::Detected)
                .map_or(1.0, |rise| rise.scatter / rise.error),
            saved_at_start: picks
                .before
                .saved_variance(picks.contact.value, &detection.noise),
            alternatives: alternatives
                .iter()
                .filter(|other| !matches!(other.doubt, Doubt::OtherImpact))
                .collect(),
            tolerances,
            smoothing: smoothing(motion),
            slow_ringing: ringing::speed_errors(motion, picks, &detection.noise),
            spikes: impulse_of_spikes(motion),
        }
    }

    /// The standard error of the contact time.
    pub fn contact_error(&self) -> f64 {
        self.error_of_contact_pick()
            .hypot(self.farthest(|other| other.picks.contact.value - self.picks.contact.value))
    }

    pub fn offset_error(&self) -> f64 {
        let offset = self.picks.offset;
        offset
            .error
            .hypot(self.farthest(|other| other.picks.offset.value - offset.value))
    }

    /// `None` where the end is not picked: the bogie stops, or the record does.
    pub fn end_error(&self) -> Option<f64> {
        let of_pick = match (self.motion.end_reason, self.picks.end) {
            (EndReason::ContactLost, EndPick::Lost(end)) => end.error,
            (EndReason::Given, _) => GIVEN_TIME,
            _ => return None,
        };
        Some(of_pick.hypot(self.farthest(|other| other.motion.end_time() - self.motion.end_time())))
    }

    fn error_of_contact_pick(&self) -> f64 {
        match self.tolerances.contact_s {
            Some(half_width) => half_width / COVERAGE,
            None => self.picks.contact.error,
        }
    }

    fn farthest(&self, distance: impl Fn(&Alternative) -> f64) -> f64 {
        let distances = self.alternatives.iter().map(|other| distance(other).abs());
        distances.fold(0.0, f64::max) / CANDIDATE
    }

    /// The energy at the deflection of one point of the curves.
    pub fn of_energy_at(&self, point: usize) -> Interval {
        let curves = &self.motion.curves;
        let mut interval = self.of_energy(point, curves.force_n[point]);
        interval.add(Cause::Filter, self.smoothing[point] / COVERAGE);
        let momentum = self.motion.conditions.mass * curves.velocity_m_s[point];
        interval.add(Cause::Noise, momentum * self.slow_ringing[point]);
        for other in &self.alternatives {
            let difference = self.energy_gap(other, point);
            interval.add(Cause::of(other.doubt.picked()), difference / CANDIDATE);
        }
        interval
    }

    /// At each point of the curves, half the interval of the energy from this record's own noise
    /// and picks. A second recorder does not share these errors.
    pub fn of_record_alone(&self) -> Vec<f64> {
        let curves = &self.motion.curves;
        let at = |point: usize| {
            let mut interval = Interval::new();
            for (cause, error) in self.errors_of_energy(point, curves.force_n[point]) {
                match cause {
                    Cause::Contact => interval.add(cause, self.unshared_contact * error),
                    Cause::Offset | Cause::Noise => interval.add(cause, error),
                    _ => {}
                }
            }
            interval.half_width
        };
        (0..curves.time_s.len()).map(at).collect()
    }

    /// The energy of the whole test, for which the deflection does not matter.
    pub fn of_total_energy(&self) -> Interval {
        let Motion {
            curves, conditions, ..
        } = self.motion;
        let last = curves.time_s.len() - 1;
        let weight = conditions.mass * conditions.gravity;
        let mut interval = self.of_energy(last, weight);
        let momentum = conditions.mass * curves.velocity_m_s[last];
        match (self.motion.end_reason, self.picks.end) {
            (EndReason::ContactLost, EndPick::Lost(end)) => {
                interval.add(Cause::End, momentum * end.unseen_impulse);
                interval.add(Cause::Noise, momentum * self.slow_ringing[last]);
                interval.add(
                    Cause::Noise,
                    momentum * self.noise.of_integral(FILTER_SPREAD),
                );
            }
            (EndReason::Given, _) if conditions.spread.is_none() => {
                let timing = GIVEN_TIME.hypot(self.error_of_contact_pick());
                interval.add(
                    Cause::End,
                    curves.force_n[last] * curves.velocity_m_s[last] * timing,
                );
            }
            _ => {}
        }
        // Filtering moves energy along the curve. Only what it moves past the end is lost.
        if conditions.spread.is_none() || self.motion.end_reason == EndReason::Stopped {
            interval.add(Cause::Filter, self.smoothing[last]);
        }
        for other in &self.alternatives {
            let difference = other.motion.energy() - self.motion.energy();
            interval.add(Cause::of(other.doubt.picked()), difference / CANDIDATE);
        }
        interval
    }

    /// The work done between two points of the curves. An error of a pick, or of a tolerance, moves
    /// the energy at both the same way, and so partly cancels.
    pub fn of_work_between(&self, first: usize, second: usize) -> Interval {
        let curves = &self.motion.curves;
        let errors_at = |point: usize| self.errors_of_energy(point, curves.force_n[point]);
        let mut interval = Interval::new();
        for ((cause, early), (_, late)) in errors_at(first).into_iter().zip(errors_at(second)) {
            if cause == Cause::Noise {
                // The later noise is new, but the bogie is slower, which lessens what the earlier did.
                let kept = curves.velocity_m_s[second] / curves.velocity_m_s[first];
                let shared = (kept * early).min(late);
                interval.add(cause, (late.powi(2) - shared.powi(2)).sqrt());
                interval.add(cause, early - shared);
            } else {
                interval.add(cause, late - early);
            }
        }
        for point in [first, second] {
            interval.add(Cause::Filter, self.smoothing[point] / COVERAGE);
            let momentum = self.motion.conditions.mass * curves.velocity_m_s[point];
            interval.add(Cause::Noise, momentum * self.slow_ringing[point]);
        }
        for other in &self.alternatives {
            let difference = self.energy_gap(other, second) - self.energy_gap(other, first);
            interval.add(Cause::of(other.doubt.picked()), difference / CANDIDATE);
        }
        interval
    }

    /// How much more energy another candidate gives at the deflection of one point.
    fn energy_gap(&self, other: &Alternative, point: usize) -> f64 {
        let curves = &self.motion.curves;
        let theirs = &other.motion.curves;
        let energy = theirs.at(&theirs.energy_j, curves.deflection_m[point]);
        energy.unwrap_or(other.motion.energy()) - curves.energy_j[point]
    }

    fn of_energy(&self, point: usize, force: f64) -> Interval {
        let mut interval = Interval::new();
        for (cause, error) in self.errors_of_energy(point, force) {
            interval.add(cause, error);
        }
        interval
    }

    /// Each is one standard deviation. `force` is what an error in deflection costs, for each metre.
    fn errors_of_energy(&self, point: usize, force: f64) -> [(Cause, f64); 6] {
        let Conditions {
            mass,
            speed,
            contact,
            ..
        } = self.motion.conditions;
        let curves = &self.motion.curves;
        let time = curves.time_s[point];
        let momentum = mass * curves.velocity_m_s[point];
        let speed_lost = speed - curves.velocity_m_s[point];
        let travel_lost = speed * time - curves.deflection_m[point];
        let before = self.picks.before;
        let noise_time = time + before.noise_time(contact);
        let sharp_start = self.noise.of_integral(noise_time).powi(2);
        // At most the start's share of the error is saved, which is half.
        let speed_noise = (sharp_start - self.saved_at_start.min(0.5 * sharp_start)).sqrt();
        let tolerances = self.tolerances;

        let lead = before.noise_time(contact);
        let of_offset = momentum * (time + lead) + force * time * (time / 2.0 + lead);
        // The error in speed is a random walk, and the error in deflection is its integral.
        let impulse = force * time;
        let lever = (momentum.powi(2) + momentum * impulse + impulse.powi(2) / 3.0).sqrt();
        let of_speed = speed * (mass * speed_lost - force * time);
        let of_calibration = momentum * speed_lost + force * travel_lost;
        [
            (Cause::Contact, self.error_of_contact_pick() * speed * force),
            (Cause::Offset, self.picks.offset.error * of_offset),
            (
                Cause::Noise,
                speed_noise.hypot(self.spikes / CANDIDATE) * lever,
            ),
            (Cause::Speed, tolerances.speed / COVERAGE * of_speed),
            (
                Cause::Mass,
                tolerances.mass / COVERAGE * curves.energy_j[point],
            ),
            (
                Cause::Calibration,
                tolerances.calibration / COVERAGE * of_calibration,
            ),
        ]
    }

    /// The filtered force at the deflection of one point of the curves.
    fn of_force_at(&self, point: usize) -> Interval {
        let curves = &self.motion.curves;
        let before = point.saturating_sub(1);
        let after = (point + 1).min(curves.time_s.len() - 1);
        let slope = (curves.force_n[after] - curves.force_n[before])
            / (curves.time_s[after] - curves.time_s[before]).max(1e-12);
        let force = curves.force_n[point];
        let mass = self.motion.conditions.mass;
        let tolerances = self.tolerances;

        let mut interval = Interval::new();
        interval.add(Cause::Contact, slope * self.contact_error());
        interval.add(Cause::Offset, mass * self.offset_error());
        interval.add(Cause::Noise, mass * self.noise.at_cfc_60());
        interval.add(
            Cause::Speed,
            slope * curves.time_s[point] * tolerances.speed / COVERAGE,
        );
        interval.add(Cause::Mass, force * tolerances.mass / COVERAGE);
        interval.add(
            Cause::Calibration,
            force * tolerances.calibration / COVERAGE,
        );
        interval
    }

    pub fn curves_with_intervals(&self) -> Curves {
        let points = || 0..self.motion.curves.time_s.len();
        Curves {
            force_uncertainty_n: points()
                .map(|point| self.of_force_at(point).half_width)
                .collect(),
            energy_uncertainty_j: points()
                .map(|point| self.of_energy_at(point).half_width)
                .collect(),
            ..self.motion.curves.clone()
        }
    }
}

/// The record is integrated as it stands, so a spike during the test counts as force.
fn impulse_of_spikes(motion: &Motion) -> f64 {
    let pulse = &motion.pulse;
    let during = pulse.between(motion.conditions.contact - FILTER_SPREAD, motion.end_time());
    detect::impulse_of_spikes(pulse.grid, &pulse.raw[during])
}

fn smoothing(motion: &Motion) -> Vec<f64> {
    let Motion {
        pulse,
        curves,
        conditions,
        ..
    } = motion;
    let difference = |time: &f64| {
        let index = pulse.grid.index(conditions.contact + time);
        conditions.mass * (at_index(&pulse.cfc180, index) - at_index(&pulse.cfc60, index))
    };
    let differences: Vec<f64> = curves.time_s.iter().map(difference).collect();
    // Whatever the method counted before contact, the true work there is zero.
    let finer_at_contact =
        0.5 * conditions.mass * (conditions.speed.powi(2) - curves.velocity_m_s[0].powi(2));
    let at_contact = finer_at_contact - curves.energy_j[0];
    let work = cumulative(&curves.deflection_m, &differences);
    work.iter().map(|work| work + at_contact).collect()
}
