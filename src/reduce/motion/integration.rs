//! From deceleration to velocity, deflection, force and energy, by the trapezoid rule.

use super::pulse::Pulse;
use crate::reduce::curves::Curves;
use crate::reduce::picks::before_contact::LEAD;
use crate::reduce::setup::Method;
use crate::signal::integrate::{at_index, cumulative};

#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub mass: f64,
    pub speed: f64,
    /// The acceleration along the travel that the sensor does not feel: g in a drop test, or zero.
    pub gravity: f64,
    pub contact: f64,
    /// The test ends here unless the bogie stops first.
    pub latest_end: f64,
    pub spread: Option<Spread>,
}

/// The filter also spreads part of the impulse to after the loss of contact.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub until: f64,
    /// What the pulse reads there without a force.
    pub floor: f64,
}

pub struct Integrated {
    pub curves: Curves,
    pub stopped: bool,
}

pub fn integrate(pulse: &Pulse, conditions: Conditions, method: Method) -> Integrated {
    let grid = pulse.grid;
    let (for_motion, start) = match method {
        Method::J211 => (&pulse.cfc180, (conditions.contact - LEAD).max(grid.start)),
        Method::Worksheet => (&pulse.cfc60, conditions.contact),
    };
    // The points of the integration, as fractional indices of the pulse.
    let contact = grid.index(conditions.contact);
    let mut points = knots(grid.index(start), contact);
    let at_contact = points.len();
    points.extend(knots(contact, grid.index(conditions.latest_end)));
    points.push(grid.index(conditions.latest_end));
    let times = |points: &[f64]| -> Vec<f64> {
        let since_contact = |point: &f64| (point - contact) / grid.rate;
        points.iter().map(since_contact).collect()
    };

    // v = v0 − ∫a dt, and in a drop test + g·t.
    let time = times(&points);
    let lost = cumulative(&time, &sample(for_motion, &points));
    let mut velocity: Vec<f64> = (0..points.len())
        .map(|at| conditions.speed - lost[at] + conditions.gravity * time[at].max(0.0))
        .collect();
    let stop = (at_contact + 1..velocity.len()).find(|at| velocity[*at] <= 0.0);
    if let Some(stop) = stop {
        let share = (velocity[stop - 1] / (velocity[stop - 1] - velocity[stop])).clamp(0.0, 1.0);
        points[stop] = points[stop - 1] + share * (points[stop] - points[stop - 1]);
        velocity[stop] = 0.0;
        points.truncate(stop + 1);
        velocity.truncate(stop + 1);
    }

    // x = ∫v dt, F = m·a, E = ∫F dx.
    let time = times(&points);
    let travel = cumulative(&time, &velocity);
    let acceleration = sample(&pulse.cfc60, &points);
    let force: Vec<f64> = acceleration.iter().map(|a| conditions.mass * a).collect();
    let energy = cumulative(&travel, &force);

    let from_contact = |values: &[f64]| values[at_contact..].to_vec();
    let deflection = |distance: &f64| distance - travel[at_contact];
    let mut curves = Curves {
        time_s: from_contact(&time),
        acceleration_m_s2: from_contact(&acceleration),
        velocity_m_s: from_contact(&velocity),
        deflection_m: travel[at_contact..].iter().map(deflection).collect(),
        force_n: from_contact(&force),
        energy_j: from_contact(&energy),
        ..Curves::default()
    };
    if let (None, Some(spread)) = (stop, conditions.spread) {
        add_spread(&mut curves, pulse, for_motion, conditions, spread);
    }
    // A post cannot give the bogie energy, so less than none is noise.
    for energy in &mut curves.energy_j {
        *energy = energy.max(0.0);
    }
    Integrated {
        curves,
        stopped: stop.is_some(),
    }
}

/// Counts, at the last point, the impulse and the work that the filter has moved past it.
fn add_spread(
    curves: &mut Curves,
    pulse: &Pulse,
    for_motion: &[f64],
    conditions: Conditions,
    spread: Spread,
) {
    let last = curves.time_s.len() - 1;
    let from = pulse.grid.index(conditions.latest_end);
    let to = pulse.grid.index(spread.until);
    let mut points = knots(from, to.min((pulse.raw.len() - 1) as f64));
    points.push(
        points
            .last()
            .map_or(from, |point| point + 1.0)
            .min(to.max(from)),
    );
    let time: Vec<f64> = points.iter().map(|point| point / pulse.grid.rate).collect();
    let above_floor = |values: &[f64]| -> Vec<f64> {
        let values = sample(values, &points);
        values.iter().map(|value| value - spread.floor).collect()
    };
    let velocity: Vec<f64> = cumulative(&time, &above_floor(for_motion))
        .iter()
        .map(|lost| (curves.velocity_m_s[last] - lost).max(0.0))
        .collect();
    let work = cumulative(&cumulative(&time, &velocity), &above_floor(&pulse.cfc60));
    curves.energy_j[last] += conditions.mass * Curves::last(&work);
    curves.velocity_m_s[last] = Curves::last(&velocity);
}

fn sample(values: &[f64], points: &[f64]) -> Vec<f64> {
    points.iter().map(|at| at_index(values, *at)).collect()
}

/// A fractional index, and the whole ones after it that lie before `to`.
fn knots(from: f64, to: f64) -> Vec<f64> {
    if from >= to {
        return Vec::new();
    }
    let whole = (from.floor() as usize + 1..to.ceil() as usize).map(|index| index as f64);
    std::iter::once(from).chain(whole).collect()
}
