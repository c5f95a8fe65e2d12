//! Noise near the impact that is louder than over the baseline.

use super::noise::Noise;
use super::thresholds::{
    AFTER, HARD_RISE, LAST_STRETCH, LASTING, ROUGHER, ROUGHNESS_PIECE, STEADY,
};
use crate::reduce::signal::Signal;
use crate::signal::stats::{deviation, median};

/// The bogie may leave the pavement just short of the post. `None` if the noise does not grow.
pub fn before_contact(signal: &Signal, contact: f64, usual: &Noise) -> Option<Noise> {
    let latest = contact - HARD_RISE;
    louder(
        signal,
        [latest - LAST_STRETCH, latest],
        ROUGHNESS_PIECE,
        usual,
    )
}

/// The noise during the impact cannot be measured, but is no less than the rattle that it leaves.
pub fn after_end(signal: &Signal, end: f64, usual: &Noise) -> Option<Noise> {
    let from = end + STEADY;
    if from + LASTING > signal.last_time() {
        return None;
    }
    louder(signal, [from, from + AFTER], STEADY, usual)
}

/// A jolt, a dragging frame or the brakes raise the scatter of some pieces, and roughness that of most.
fn louder(signal: &Signal, [from, to]: [f64; 2], piece: f64, usual: &Noise) -> Option<Noise> {
    let samples = &signal.values()[signal.between(from, to)];
    let pieces = samples.chunks_exact(signal.grid().samples(piece).max(2));
    let scatters: Vec<f64> = pieces.map(deviation).collect();
    if scatters.is_empty() {
        return None;
    }
    let ratio = median(&scatters) / usual.of_samples();
    if ratio.is_finite() && ratio > ROUGHER {
        Some(usual.times(ratio))
    } else {
        None
    }
}
