//! The moment of contact: where the first rising edge of the raw signal, extended back, meets the baseline.

use super::event::Event;
use super::signal::Signal;
use crate::signal::stats::{largest, mean, robust_deviation};

/// An edge is fitted up to some multiple of the noise, within these shares of the first peak.
const EDGE_SHARES: (f64, f64) = (0.05, 0.55);
/// A long fit is steady in noise, but late on a curved edge. A short fit may correct it by this much, s.
const LONG_FIT_NOISES: f64 = 30.0;
const SHORT_FIT_NOISES: f64 = 7.0;
const CORRECTION: (f64, f64) = (-0.000_3, 0.000_1);

pub fn detect(signal: &Signal, event: &Event) -> f64 {
    let grid = signal.grid();
    let window = signal.between(event.start - 0.060, event.start + 0.020);
    let rising: Vec<f64> = signal.values()[window.clone()]
        .iter()
        .map(|value| event.sign().factor() * (value - event.level))
        .collect();
    let quiet = &signal.values()[signal.between(event.start - 0.120, event.start - 0.020)];
    let noise = if quiet.len() < 10 {
        0.0
    } else {
        robust_deviation(quiet)
    };

    let search_from = signal
        .between(event.start - 0.010, f64::MAX)
        .start
        .saturating_sub(window.start)
        .min(rising.len() - 1);
    let peak = largest(&rising[search_from..]);
    let top = |noises: f64| {
        (noises * noise)
            .min(EDGE_SHARES.1 * peak)
            .max(EDGE_SHARES.0 * peak)
    };
    // A lone spike is no edge: the signal must stay up for a millisecond.
    let high = top(LONG_FIT_NOISES);
    let stays_up = |at: &usize| {
        let ahead = &rising[*at..rising.len().min(at + grid.samples(0.001).max(1))];
        rising[*at] >= high
            && 2 * ahead.iter().filter(|value| **value > 0.5 * high).count() > ahead.len()
            && mean(ahead) > 0.7 * high
    };
    let reached = (search_from..rising.len())
        .find(stays_up)
        .or_else(|| rising.iter().rposition(|value| *value == peak))
        .unwrap_or(0);
    let [long, short] = [high, top(SHORT_FIT_NOISES)].map(|top| {
        let last = reached
            - rising[..reached]
                .iter()
                .rev()
                .take_while(|value| **value >= top)
                .count();
        grid.time(window.start as f64 + knee(&rising[..=last]))
    });
    (long + (short - long).clamp(CORRECTION.0, CORRECTION.1)).max(grid.start)
}

/// The fractional index at which "zero, then a straight rise" fits best, by least squares.
fn knee(values: &[f64]) -> f64 {
    let (mut n, mut sum_t, mut sum_tt, mut sum_y, mut sum_ty) = (0.0, 0.0, 0.0, 0.0, 0.0);
    let (mut best, mut best_gain) = (0.0, 0.0);
    let last = (values.len() - 1) as f64;
    // Time runs from the last sample, to keep the sums small.
    for (index, y) in values.iter().enumerate().skip(1).rev() {
        let t = index as f64 - last;
        (n, sum_t, sum_tt, sum_y, sum_ty) = (
            n + 1.0,
            sum_t + t,
            sum_tt + t * t,
            sum_y + y,
            sum_ty + t * y,
        );
        let root = (sum_t * sum_ty - sum_tt * sum_y) / (n * sum_ty - sum_t * sum_y);
        let knee = if root.is_finite() {
            root.clamp(t - 1.0, t)
        } else {
            t - 1.0
        };
        let along = sum_ty - knee * sum_y;
        let gain = along * along / (sum_tt - 2.0 * knee * sum_t + n * knee * knee);
        if along > 0.0 && gain > best_gain * (1.0 + 1e-12) {
            (best, best_gain) = (last + knee, gain);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_knee_of_a_ramp_lies_between_samples() {
        let ramp: Vec<f64> = (0..40)
            .map(|i| (f64::from(i) - 31.3).max(0.0) * 2.0)
            .collect();
        assert!((knee(&ramp) - 31.3).abs() < 1e-9);
    }
}
