//! How much the mean of a quiet record scatters, for means of any length.
//!
//! Rolling noise is not white: wheels and frame favour some frequencies. So the scatter is measured
//! at each length, doubling from one sample, and not derived from that of single samples.

use std::borrow::Cow;
use std::f64::consts::PI;

use crate::signal::stats::{robust_deviation, sum_of_squares};

/// A scatter needs this many independent means to be believed.
const FEWEST_MEANS: usize = 12;
/// s. CFC 60 passes as much noise as a mean over this long.
const CFC_60_WINDOW: f64 = 0.0048;
/// s. Over this long an unfiltered noise changes, and a filtered one hardly does.
const SHORT_LAG: f64 = 0.000_3;
/// m/s². Less noise than this is a computed record's rounding.
const LEAST_HEARD: f64 = 0.02;

/// The standard deviation of means of one length.
#[derive(Clone, Copy, Debug)]
struct Scatter {
    duration: f64,
    deviation: f64,
}

#[derive(Clone, Debug)]
pub struct Noise {
    /// Never empty; from the shortest duration to the longest.
    scatters: Vec<Scatter>,
    /// As `roughness` gives it.
    roughness: f64,
    /// Samples from one to the next that it is set against.
    lag: usize,
}

impl Noise {
    /// Each stretch may have a level of its own.
    pub fn measure(stretches: &[&[f64]], rate: f64) -> Self {
        let mut means: Vec<Cow<'_, [f64]>> = stretches.iter().copied().map(Cow::from).collect();
        let mut duration = 1.0 / rate;
        let mut scatters: Vec<Scatter> = Vec::new();
        loop {
            means.retain(|values| values.len() > 1);
            let freedom: usize = means.iter().map(|values| values.len() - 1).sum();
            if freedom == 0 && !scatters.is_empty() {
                let lag = ((SHORT_LAG * rate).round() as usize).max(1);
                let longest = stretches.iter().max_by_key(|values| values.len());
                let roughness = longest.map_or(0.0, |values| roughness(values, lag));
                return Self {
                    scatters,
                    roughness,
                    lag,
                };
            }
            let mut squares: f64 = means.iter().map(|values| sum_of_squares(values)).sum();
            let mut count = freedom.max(1);
            // The means that are lacking count as white noise would make them.
            if let Some(shorter) = scatters.last()
                && freedom < FEWEST_MEANS
            {
                squares += (FEWEST_MEANS - freedom) as f64 * shorter.deviation.powi(2) / 2.0;
                count = FEWEST_MEANS;
            }
            scatters.push(Scatter {
                duration,
                deviation: (squares / count as f64).sqrt(),
            });
            for values in &mut means {
                let pairs = values.as_chunks::<2>().0.iter();
                *values = pairs
                    .map(|[first, second]| (first + second) / 2.0)
                    .collect();
            }
            duration *= 2.0;
        }
    }

    /// Scaled up to the noise of these samples, where that is plainly greater: gravel, or a rattle.
    pub fn as_loud_as(&self, samples: &[f64]) -> Self {
        /// Short stretches of one noise differ by less than this ratio.
        const LOUDER: f64 = 1.4;
        let mut louder = self.clone();
        let ratio = roughness(samples, self.lag) / self.roughness;
        if ratio > LOUDER && self.of_samples() > LEAST_HEARD && ratio.is_finite() {
            louder.roughness *= ratio;
            for scatter in &mut louder.scatters {
                scatter.deviation *= ratio;
            }
        }
        louder
    }

    pub fn of_samples(&self) -> f64 {
        self.scatters[0].deviation
    }

    /// Beyond the longest length that was measured, the noise is taken as white.
    pub fn of_mean(&self, duration: f64) -> f64 {
        let above = self
            .scatters
            .partition_point(|scatter| scatter.duration <= duration);
        let Some(shorter) = above.checked_sub(1).map(|index| self.scatters[index]) else {
            return self.of_samples();
        };
        match self.scatters.get(above) {
            Some(longer) => {
                let share = (duration / shorter.duration).log2();
                shorter.deviation + share * (longer.deviation - shorter.deviation)
            }
            None => shorter.deviation * (shorter.duration / duration).sqrt(),
        }
    }

    /// The error in speed from integrating the noise, m/s.
    pub fn of_integral(&self, duration: f64) -> f64 {
        self.of_mean(duration) * duration
    }

    /// The variance of speed, (m/s)², that is saved when an integral fades in over `fade` and does
    /// not start sharply in the middle of it. A fade is the mean of sharp starts, so this is half
    /// the mean variance of the integral between any two of them.
    pub fn saved_by_fade(&self, fade: f64) -> f64 {
        const STARTS: usize = 16;
        let mut sum = 0.0;
        for apart in 1..STARTS {
            let pairs = (STARTS - apart) as f64;
            sum += pairs
                * self
                    .of_integral(fade * apart as f64 / STARTS as f64)
                    .powi(2);
        }
        sum / (STARTS * STARTS) as f64
    }

    /// The noise's typical frequency, Hz: the second difference of a tone is `(2π·f·lag)²` times the tone.
    /// `None` if there is no noise to judge.
    pub fn frequency(&self) -> Option<f64> {
        let lag = self.lag as f64 * self.scatters[0].duration;
        (self.of_samples() > LEAST_HEARD).then(|| match self.roughness {
            0.0 => f64::INFINITY,
            roughness => (roughness / self.of_samples()).sqrt() / (2.0 * PI * lag),
        })
    }

    pub fn at_cfc_60(&self) -> f64 {
        self.of_mean(CFC_60_WINDOW)
    }
}

/// The scatter of second differences, in which a rising force has no part. Zero if it cannot be told,
/// as when a coarse converter makes most of them zero but for rounding.
fn roughness(values: &[f64], lag: usize) -> f64 {
    let bend = |near: &[f64]| near[0] - 2.0 * near[lag] + near[2 * lag];
    let bends: Vec<f64> = values.windows(2 * lag + 1).step_by(lag).map(bend).collect();
    let scatter = robust_deviation(&bends);
    if bends.len() >= FEWEST_MEANS && scatter > 1e-6 * LEAST_HEARD {
        scatter
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand_distr::{Distribution, StandardNormal};

    use super::*;

    #[test]
    fn white_noise_falls_with_the_root_of_the_count() {
        let random = Xoshiro256PlusPlus::seed_from_u64(1);
        let values: Vec<f64> = StandardNormal.sample_iter(random).take(50_000).collect();
        let noise = Noise::measure(&[&values], 1e4);
        assert!((noise.of_samples() - 1.0).abs() < 0.02);
        assert!((noise.of_mean(0.01) - 0.1).abs() < 0.015);
    }

    #[test]
    fn a_fade_counts_a_third_of_the_white_noise_under_it() {
        let random = Xoshiro256PlusPlus::seed_from_u64(2);
        let values: Vec<f64> = StandardNormal.sample_iter(random).take(500_000).collect();
        let noise = Noise::measure(&[&values], 1e4);
        // The integral of (t/T)² over the fade is T/3, and each second holds a variance of 1e-4.
        let variance = noise.of_integral(0.01).powi(2) - noise.saved_by_fade(0.02);
        assert!((variance / (1e-4 * 0.02 / 3.0) - 1.0).abs() < 0.08);
    }

    #[test]
    fn rounding_in_a_coarse_record_is_no_measure_for_a_louder_stretch() {
        let step = |index: i32| f64::from((index % 200 - 100).abs());
        let stairs = Vec::from_iter((0..4000).map(|index| 0.7 + 0.0059 * step(index)));
        let rattle = Vec::from_iter((0..400).map(|index| f64::from(index * index).sin()));
        let noise = Noise::measure(&[&stairs], 1e4).as_loud_as(&rattle);
        assert!(noise.of_samples() < 1.0, "{}", noise.of_samples());
    }

    #[test]
    fn a_vibration_averages_out_over_its_period() {
        let values: Vec<f64> = (0..4096).map(|index| f64::from(index % 2)).collect();
        let noise = Noise::measure(&[&values], 1e4);
        assert!(noise.of_samples() > 0.49 && noise.of_mean(0.001) == 0.0);
    }
}
