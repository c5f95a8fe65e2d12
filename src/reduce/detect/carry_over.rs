//! The swing of the rolling noise that carries over into the impact.
//!
//! Integration has to start somewhere, and wherever it starts it cuts through a swing. The rest of
//! that swing then counts as an impulse from the post. But each swing follows from the last ones, so
//! that rest can be forecast from the record before contact, and allowed for.

use super::baseline::Baseline;
use super::noise::Noise;
use super::stretches::Stretch;
use super::thresholds::{BLOCK, EARLY_STATIONS, LONGEST_IMPACT, PUSH, STEADY};
use super::whitening::Whitening;
use crate::reduce::signal::Signal;
use crate::signal::stats::mean;

#[derive(Clone, Copy, Debug)]
pub struct CarryOver {
    /// The record before this time is noise, and is left out.
    pub cut: f64,
    /// What the noise is forecast to add to the integral from then on, in the file's sign, m/s.
    pub speed: f64,
    /// By how much the forecast lessens the variance of that integral, (m/s)².
    pub saved_variance: f64,
    /// An error in the offset enters the forecast as if it had acted for this long, s. Where the
    /// forecast would cancel that error, it is given no credit.
    pub offset_time: f64,
}

/// What is known of the record before an impact.
pub struct Approach<'a> {
    pub signal: &'a Signal,
    pub stretches: &'a [Stretch],
    pub baseline: &'a Baseline,
    /// The noise just before contact.
    pub noise: &'a Noise,
}

impl Approach<'_> {
    /// `None` if the record shows no swings, or if more than noise leads up to the `cut`.
    pub fn carry_over(&self, cut: f64, contact: f64) -> Option<CarryOver> {
        let quiet = self.quiet_blocks();
        let swings = Whitening::of_swings(&quiet)?;
        let start = self.baseline.disturbed_until.unwrap_or(f64::MIN);
        let mut latest = self.blocks(start.max(cut - LONGEST_IMPACT), cut);
        latest.drain(..latest.len().saturating_sub(swings.memory()));
        for block in &mut latest {
            *block -= self.baseline.level;
        }
        let loudest = PUSH * self.noise.of_mean(BLOCK).hypot(self.baseline.wander);
        if latest.is_empty() || latest.iter().any(|block| block.abs() >= loudest) {
            return None;
        }

        let forecast = |past: &[f64]| self.forecast_integral(&swings, past, contact - cut);
        let squares: Vec<f64> = quiet
            .windows(latest.len())
            .map(|past| forecast(past).powi(2))
            .collect();
        Some(CarryOver {
            cut,
            speed: forecast(&latest),
            saved_variance: mean(&squares),
            offset_time: (-forecast(&vec![1.0; latest.len()])).max(0.0),
        })
    }

    /// The integral of the noise from the cut to a station, as a mean over the `EARLY_STATIONS`.
    /// An average force divides it by the time to its station, and so does each weight here.
    fn forecast_integral(&self, swings: &Whitening, past: &[f64], until_contact: f64) -> f64 {
        let step = self.block_size() as f64 / self.signal.grid().rate;
        let mut blocks = past.to_vec();
        let mut integral = 0.0;
        let mut weighted = 0.0;
        let mut weights = 0.0;
        let mut since_contact = -until_contact;
        while since_contact < EARLY_STATIONS.end {
            let next = swings.next_after(&blocks);
            blocks.push(next);
            integral += next * step;
            since_contact += step;
            if since_contact >= EARLY_STATIONS.start {
                weighted += integral / since_contact;
                weights += 1.0 / since_contact;
            }
        }
        weighted / weights
    }

    /// The baseline, and the steady stretches before it, each about its own level.
    fn quiet_blocks(&self) -> Vec<f64> {
        let [from, to] = self.baseline.window;
        let earlier = self.stretches.iter().map(|stretch| {
            let start = stretch.start.max(to - LONGEST_IMPACT);
            [start, stretch.end.min(from)]
        });
        let mut quiet = Vec::new();
        for [start, end] in earlier.chain([[from, to]]) {
            if end - start > STEADY {
                let blocks = self.blocks(start, end);
                let level = mean(&blocks);
                quiet.extend(blocks.iter().map(|block| block - level));
            }
        }
        quiet
    }

    /// Means over `BLOCK`, of which the last ends at the time `to`.
    fn blocks(&self, from: f64, to: f64) -> Vec<f64> {
        let samples = &self.signal.values()[self.signal.between(from, to)];
        let blocks = samples.rchunks_exact(self.block_size());
        blocks.rev().map(mean).collect()
    }

    fn block_size(&self) -> usize {
        self.signal.grid().samples(BLOCK).max(1)
    }
}
