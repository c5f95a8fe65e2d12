//! A contact switch on the bogie's head, which changes state when the head touches the post.

use std::ops::Range;

use crate::reduce::record::signal::Signal;
use crate::signal::gaps::runs;
use crate::signal::stats::{largest, median, robust_deviation, smallest};

/// s. The switch is taken to be untouched for this long at the record's start.
const UNTOUCHED: f64 = 0.005;

/// s. A switch stays closed at least this long in all; a shorter blip is interference.
const SHORTEST_CLOSURE: f64 = 0.000_5;
/// s. Openings shorter than this are the switch's bounce.
const SWITCH_BOUNCE: f64 = 0.010;
/// Standard deviations of its noise by which a closed switch differs from an open one.
const CLOSED: f64 = 12.0;

/// The times at which the switch leaves its first state, up or down, each with its bounce as one.
pub fn closures(switch: &Signal) -> Vec<f64> {
    let grid = switch.grid();
    let values = switch.values();
    let untouched = &values[..grid.samples(UNTOUCHED).clamp(1, values.len())];
    let rest = median(untouched);
    let height = closed_level(values, rest, grid.samples(SHORTEST_CLOSURE)) - rest;
    if height.abs() <= CLOSED * robust_deviation(untouched) {
        return Vec::new();
    }
    let shares: Vec<f64> = values.iter().map(|value| (value - rest) / height).collect();
    let closed = runs(&shares, |share| share > 0.5);
    let bounces =
        |a: &Range<usize>, b: &Range<usize>| b.start - a.end < grid.samples(SWITCH_BOUNCE);
    let mut times = Vec::new();
    for closure in closed.chunk_by(bounces) {
        let first = closure[0].start;
        let closed_samples: usize = closure.iter().map(Range::len).sum();
        if first > 0 && closed_samples >= grid.samples(SHORTEST_CLOSURE) {
            let back = (shares[first] - 0.5) / (shares[first] - shares[first - 1]);
            times.push(grid.time(first as f64 - back));
        }
    }
    times
}

/// The level farthest from rest that several samples reach, so that one spike does not set it.
fn closed_level(values: &[f64], rest: f64, samples: usize) -> f64 {
    let mut sorted = values.to_vec();
    let spare = samples.saturating_sub(1).min((values.len() - 1) / 2);
    let lowest = smallest(sorted.select_nth_unstable_by(spare, f64::total_cmp).2);
    let last = values.len() - 1 - spare;
    let highest = largest(sorted.select_nth_unstable_by(last, f64::total_cmp).0);
    if highest - rest >= rest - lowest {
        highest
    } else {
        lowest
    }
}
