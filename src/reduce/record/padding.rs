//! Padding: one value, repeated at an end of the record, where a recorder or an export had no data.
//!
//! It would pass for a perfectly steady baseline, and the step from it to the record for an impact.

use std::ops::Range;

use crate::signal::gaps::runs;
use crate::signal::grid::Grid;
use crate::signal::stats::{deviation, largest, mean, smallest};

/// s, and samples. A live sensor repeats a reading by chance, but not for this long.
const SHORTEST: f64 = 0.002;
const FEWEST_SAMPLES: usize = 16;
/// s. This much of the record beside it shows whether the sensor is noisy.
const BESIDE: f64 = 0.020;
/// Swings above its mean that noise makes in that time. A computed pulse makes one.
const FEWEST_SWINGS: usize = 3;
/// Standard deviations of that noise. An impact elsewhere stands this far out of it.
const IMPACT_ELSEWHERE: f64 = 6.0;
/// Share of the impact. A larger step from the repeated value is the impact itself, or a clipped one.
const LARGEST_STEP: f64 = 0.6;

/// The samples between the padding at the two ends.
pub fn measured(values: &[f64], grid: Grid) -> Range<usize> {
    let repeats = |pair: &&[f64]| pair[0] == pair[1];
    let first = 1 + values.windows(2).take_while(repeats).count();
    let last = values.len() - 1 - values.windows(2).rev().take_while(repeats).count();
    let beside = grid.samples(BESIDE).max(FEWEST_SAMPLES);
    let mut measured = 0..values.len();
    if first + 2 * beside > last {
        return measured;
    }
    let shortest = grid.samples(SHORTEST).max(FEWEST_SAMPLES);
    let between = &values[first..last];
    if first >= shortest && is_padding(values[0], &between[..beside], between) {
        measured.start = first;
    }
    let before_last = &values[last - beside..last];
    if values.len() - last >= shortest && is_padding(values[last], before_last, between) {
        measured.end = last;
    }
    measured
}

/// A computed record also rests at one value. But it then goes into the pulse, not into rolling noise.
fn is_padding(repeated: f64, beside: &[f64], record: &[f64]) -> bool {
    let level = mean(beside);
    let changes = beside.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let swings = runs(beside, |value| value > level).len();
    let is_noisy = 2 * changes > beside.len() && swings >= FEWEST_SWINGS;
    let impact = (largest(record) - level).max(level - smallest(record));
    is_noisy
        && impact > IMPACT_ELSEWHERE * deviation(beside)
        && (repeated - level).abs() < LARGEST_STEP * impact
}
