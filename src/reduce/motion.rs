//! From deceleration to velocity, deflection, force and energy, by the trapezoid rule.

use super::pulse::Pulse;
use super::{Curves, Method};
use crate::signal::integrate::{at_index, cumulative, interpolate};

/// The zero-phase filter spreads part of the impulse to before contact, so `j211` starts this early.
pub const LEAD: f64 = 0.020;

#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub mass: f64,
    pub speed: f64,
    pub contact: f64,
    /// The test ends here unless the bogie stops first.
    pub latest_end: f64,
}

pub struct Motion {
    pub curves: Curves,
    pub stopped: bool,
}

pub fn integrate(pulse: &Pulse, conditions: Conditions, method: Method) -> Motion {
    let Conditions {
        mass,
        speed,
        contact,
        latest_end,
    } = conditions;
    let (for_motion, start) = match method {
        Method::J211 => (&pulse.cfc180, (contact - LEAD).max(pulse.grid.start)),
        Method::Worksheet => (&pulse.cfc60, contact),
    };
    let mut indices = knots(pulse.grid.index(start), pulse.grid.index(contact));
    let at_contact = indices.len();
    indices.extend(knots(
        pulse.grid.index(contact),
        pulse.grid.index(latest_end),
    ));
    indices.push(pulse.grid.index(latest_end));

    let sample = |values: &[f64], indices: &[f64]| {
        indices
            .iter()
            .map(|index| at_index(values, *index))
            .collect::<Vec<f64>>()
    };
    let times = |indices: &[f64]| {
        indices
            .iter()
            .map(|index| (index - indices[at_contact]) / pulse.grid.rate)
            .collect::<Vec<f64>>()
    };
    let mut velocity: Vec<f64> = cumulative(&times(&indices), &sample(for_motion, &indices))
        .iter()
        .map(|lost| speed - lost)
        .collect();
    let stop = (at_contact + 1..velocity.len()).find(|index| velocity[*index] <= 0.0);
    if let Some(stop) = stop {
        let share = (velocity[stop - 1] / (velocity[stop - 1] - velocity[stop])).clamp(0.0, 1.0);
        indices[stop] = indices[stop - 1] + share * (indices[stop] - indices[stop - 1]);
        velocity[stop] = 0.0;
        indices.truncate(stop + 1);
        velocity.truncate(stop + 1);
    }

    let (time, acceleration) = (times(&indices), sample(&pulse.cfc60, &indices));
    let travel = cumulative(&time, &velocity);
    let force: Vec<f64> = acceleration.iter().map(|value| mass * value).collect();
    let energy = cumulative(&travel, &force);
    let from_contact = |values: &[f64]| values[at_contact..].to_vec();
    let curves = Curves {
        time: from_contact(&time),
        acceleration: from_contact(&acceleration),
        velocity: from_contact(&velocity),
        deflection: travel[at_contact..]
            .iter()
            .map(|distance| distance - travel[at_contact])
            .collect(),
        force: from_contact(&force),
        energy: from_contact(&energy),
        ..Curves::default()
    };
    Motion {
        curves,
        stopped: stop.is_some(),
    }
}

/// A fractional index, and the whole ones after it that lie before `to`.
fn knots(from: f64, to: f64) -> Vec<f64> {
    let whole = (from.floor() as usize + 1..to.ceil() as usize).map(|index| index as f64);
    std::iter::once(from)
        .filter(|_| from < to)
        .chain(whole)
        .collect()
}

impl Curves {
    /// One of the curves where the deflection reaches a station; `None` if the test ended before.
    pub fn at(&self, values: &[f64], deflection: f64) -> Option<f64> {
        interpolate(&self.deflection, values, deflection)
    }

    pub fn last(values: &[f64]) -> f64 {
        values.last().copied().unwrap_or(0.0)
    }
}
