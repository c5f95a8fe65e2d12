//! The record around one impact, with its electrical spikes taken out by a Hampel filter.

use super::levels::STEADY;
use crate::signal::grid::Grid;
use crate::signal::stats::{median, robust_deviation};

/// s, to the nearest sample. No push of a post is as short as this.
const LONGEST_SPIKE: f64 = 0.000_25;
/// Standard deviations of the nearby samples by which a spike stands out.
const SPIKE: f64 = 6.0;

#[derive(Clone)]
pub struct Excerpt {
    pub grid: Grid,
    pub values: Vec<f64>,
}

impl Excerpt {
    pub fn without_spikes(grid: Grid, recorded: &[f64]) -> Self {
        let mut values = recorded.to_vec();
        let reach = grid.samples(LONGEST_SPIKE);
        let steps: Vec<f64> = recorded
            .windows(2)
            .step_by(reach.max(1) * 8)
            .map(|pair| pair[1] - pair[0])
            .collect();
        if reach > 0 && !steps.is_empty() {
            let least = SPIKE * robust_deviation(&steps);
            for (start, near) in recorded.windows(4 * reach + 1).enumerate() {
                let sample = near[2 * reach];
                let is_prominent = (sample - near[0])
                    .abs()
                    .min((sample - near[4 * reach]).abs())
                    > least;
                if is_prominent
                    && (sample - median(near)).abs() > least.max(SPIKE * robust_deviation(near))
                {
                    values[start + 2 * reach] = median(near);
                }
            }
        }
        Self { grid, values }
    }

    pub fn between(&self, from: f64, to: f64) -> &[f64] {
        &self.values[self.grid.between(from, to, self.values.len())]
    }

    pub fn just_before(&self, time: f64) -> &[f64] {
        self.between(time - STEADY, time)
    }

    /// Once the frame's ringing has fallen.
    pub fn just_after(&self, time: f64) -> &[f64] {
        self.between(time + 2.0 * STEADY, time + 4.0 * STEADY)
    }
}

/// The change of speed that spikes add to these samples.
pub fn impulse_of_spikes(grid: Grid, recorded: &[f64]) -> f64 {
    let clean = Excerpt::without_spikes(grid, recorded);
    recorded
        .iter()
        .zip(clean.values)
        .map(|(sample, clean)| sample - clean)
        .sum::<f64>()
        / grid.rate
}
