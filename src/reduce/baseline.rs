//! The quiet record before contact: its offset, and how noisy it is.

use super::signal::Signal;
use crate::signal::stats::{deviation, mean, median, robust_deviation};
use crate::units::GRAVITY;

const LONGEST: f64 = 0.300;
const SHORTEST: f64 = 0.015;
/// The baseline ends this long before contact.
const GUARD: f64 = 0.020;
/// Means over this long are nearly independent, whatever the noise's bandwidth.
const BLOCK: f64 = 0.005;

#[derive(Clone, Copy, Debug)]
pub struct Baseline {
    pub window: [f64; 2],
    pub offset: f64,
    /// The root mean square of the raw noise.
    pub noise: f64,
    /// Noise at low frequencies: integrated over `t` it gives a speed error of `density × √t`.
    pub density: f64,
    /// The mean of the second half less that of the first.
    pub drift: f64,
}

impl Baseline {
    /// `None` if the record has too little before contact.
    pub fn before(signal: &Signal, contact: f64) -> Option<Self> {
        let grid = signal.grid();
        let whole = signal.between(contact - GUARD - LONGEST, contact - GUARD);
        let block = grid.samples(BLOCK).max(1);
        let latest_first: Vec<f64> = signal.values()[whole.clone()]
            .rchunks_exact(block)
            .map(mean)
            .collect();
        // The tow release may lie inside the window: only what follows it is quiet.
        let (usual, limit) = (
            median(&latest_first),
            (6.0 * robust_deviation(&latest_first)).max(0.3 * GRAVITY),
        );
        let jolt = latest_first
            .iter()
            .position(|level| (level - usual).abs() > limit);
        let after_jolt = jolt
            .map(|blocks| blocks.saturating_sub(4) * block)
            .filter(|kept| *kept >= grid.samples(0.050));
        let window = after_jolt.map_or(whole.start, |kept| whole.end - kept)..whole.end;

        let samples: Vec<f64> = window
            .clone()
            .filter(|index| !signal.is_missing(*index))
            .map(|index| signal.values()[index])
            .collect();
        if samples.len() < grid.samples(SHORTEST) {
            return None;
        }
        let (early, late) = samples.split_at(samples.len() / 2);
        let blocks: Vec<f64> = samples.chunks_exact(block).map(mean).collect();
        Some(Self {
            window: [
                grid.time(window.start as f64),
                grid.time((window.end - 1) as f64),
            ],
            offset: mean(&samples),
            noise: deviation(&samples),
            density: deviation(&blocks) * (block as f64 / grid.rate).sqrt(),
            drift: mean(late) - mean(early),
        })
    }

    pub fn duration(&self) -> f64 {
        self.window[1] - self.window[0]
    }

    /// How unsure the offset is.
    pub fn doubt(&self) -> f64 {
        (self.drift.abs() / 2.0).max(self.density / self.duration().sqrt())
    }

    /// The noise that passes CFC 60, whose noise bandwidth is about 100 Hz.
    pub fn filtered_noise(&self) -> f64 {
        self.density * 200f64.sqrt()
    }
}
