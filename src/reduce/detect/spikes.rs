//! Electrical spikes, which would pass for the start of a rise that follows them closely.

use super::noise::Noise;
use super::thresholds::{CLEAR_RISE, HARD_RISE, LIFT_OFF, LONE_SAMPLE, LONGEST_SPIKE, SPIKE_SHARE};
use crate::signal::gaps::runs;
use crate::signal::grid::Grid;
use crate::signal::stats::mean;

/// Zeroes each brief excursion that has rest on both sides. `values` are above the baseline, and
/// `impulse` is the velocity change of the push that they lead into. Gives the time of the last.
pub fn remove(values: &mut [f64], grid: Grid, noise: &Noise, impulse: f64) -> Option<f64> {
    let mut last_spike = None;
    let bar = CLEAR_RISE * noise.of_samples();
    let rest = grid.samples(HARD_RISE).max(2);
    let excursions = runs(values, |value| value.abs() > bar);
    let mut clear_from = 0;
    for (index, run) in excursions.iter().enumerate() {
        let next = excursions.get(index + 1);
        let rests_until = next.map_or(values.len(), |next| next.start);
        let stands_alone = run.start >= clear_from && run.end + rest <= rests_until;
        let height = mean(&values[run.clone()]).abs();
        if stands_alone
            && run.len() <= grid.samples(LONGEST_SPIKE).max(1)
            && height * run.len() as f64 / grid.rate < SPIKE_SHARE * impulse
            // Noise on a rise also passes the bar for a moment, but does not fall back to rest.
            && mean(&values[run.end..run.end + rest]).abs() < LIFT_OFF * noise.of_samples()
        {
            values[run.clone()].fill(0.0);
            last_spike = Some(grid.time(run.end as f64));
        }
        clear_from = run.end + rest;
    }
    for lone in lone_samples(values, grid, noise) {
        values[lone.index] -= lone.excess;
    }
    last_spike
}

/// One sample that stands out from both its neighbours.
pub struct LoneSample {
    pub index: usize,
    /// Over the line between them.
    pub excess: f64,
}

/// A trigger's pulse can reach the signal on the edge itself, with no rest on either side of it.
pub fn lone_samples(values: &[f64], grid: Grid, noise: &Noise) -> Vec<LoneSample> {
    let mut found = Vec::new();
    if 1.0 / grid.rate > 0.5 * LONGEST_SPIKE {
        // At such a rate a real blow may fill only one sample.
        return found;
    }
    let bar = CLEAR_RISE * noise.of_samples();
    let step = |from: usize| values[from + 1] - values[from];
    for index in 2..values.len().saturating_sub(2) {
        let out = step(index - 1);
        let back = step(index);
        let beside = step(index - 2).abs().max(step(index + 1).abs());
        if out * back < 0.0 && out.abs().min(back.abs()) > bar.max(LONE_SAMPLE * beside) {
            let excess = 0.5 * (out - back);
            found.push(LoneSample { index, excess });
        }
    }
    found
}
