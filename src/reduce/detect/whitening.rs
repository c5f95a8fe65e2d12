//! Takes out of a record what its own noise makes predictable.
//!
//! Rolling noise and hum swing for tens of milliseconds, as slowly as a soft nose rises, and so bend
//! the foot of a fitted rise. But each swing follows from the last ones. A fit to what cannot be
//! predicted from them is generalised least squares, in which the swings count for little.

use super::thresholds::CHANCE_FIT;
use crate::signal::stats::{mean, smallest};

/// Each point is predicted from at most this many before it.
const MOST_WEIGHTS: usize = 16;
/// Each weight needs this many quiet points to be believed.
const POINTS_FOR_WEIGHT: usize = 8;
/// With fewer weights than this, no swing can be followed.
const FEWEST_WEIGHTS: usize = 4;
/// Share of the noise's variance that is never predictable, so that no frequency is trusted blindly.
const UNPREDICTABLE: f64 = 0.02;

#[derive(Clone, Debug, Default)]
pub struct Whitening {
    /// Of the point before, the one before that, and so on.
    weights: Vec<f64>,
    /// Of what is left of the noise.
    pub variance: f64,
}

impl Whitening {
    /// `least` is a standard deviation of white noise that is added to that of `quiet`.
    /// `None` if that is too short.
    pub fn of(quiet: &[f64], least: f64) -> Option<Self> {
        Self::of_each_length(quiet, least)?.pop()
    }

    /// `None` also if the noise has no swings: no weights predict it better than they could by chance.
    pub fn of_swings(quiet: &[f64]) -> Option<Self> {
        let mut lengths = Self::of_each_length(quiet, 0.0)?;
        let variances: Vec<f64> = lengths.iter().map(|length| length.variance).collect();
        let gain = quiet.len() as f64 * (variances[0] / smallest(&variances)).ln();
        if gain > CHANCE_FIT {
            lengths.pop()
        } else {
            None
        }
    }

    /// With no weight, with one, and so on, by the Levinson-Durbin recursion.
    fn of_each_length(quiet: &[f64], least: f64) -> Option<Vec<Self>> {
        let count = (quiet.len() / POINTS_FOR_WEIGHT).min(MOST_WEIGHTS);
        if count < FEWEST_WEIGHTS {
            return None;
        }
        let level = mean(quiet);
        let covariance = |lag: usize| {
            let pairs = quiet.iter().zip(&quiet[lag..]);
            pairs.map(|(a, b)| (a - level) * (b - level)).sum::<f64>() / quiet.len() as f64
        };
        let covariances: Vec<f64> = (0..=count).map(covariance).collect();
        let mut variance = (1.0 + UNPREDICTABLE) * covariances[0] + least * least;
        if variance <= 0.0 {
            return None;
        }
        let mut weights: Vec<f64> = Vec::new();
        let mut lengths = vec![Self {
            weights: Vec::new(),
            variance,
        }];
        for lag in 1..=count {
            let newest = (covariances[lag] - predict(&weights, &covariances[..lag])) / variance;
            let pairs = weights.iter().zip(weights.iter().rev());
            weights = pairs
                .map(|(own, mirrored)| own - newest * mirrored)
                .collect();
            weights.push(newest);
            variance *= 1.0 - newest * newest;
            // Weights predict the points that they were fitted to better than any others.
            let flattery = (quiet.len() + lag) as f64 / (quiet.len() - lag) as f64;
            lengths.push(Self {
                weights: weights.clone(),
                variance: variance * flattery,
            });
        }
        Some(lengths)
    }

    /// How many points a prediction looks back.
    pub fn memory(&self) -> usize {
        self.weights.len()
    }

    /// The likeliest value of the noise after these.
    pub fn next_after(&self, earlier: &[f64]) -> f64 {
        predict(&self.weights, earlier)
    }

    /// Before the first point the record is taken as zero.
    pub fn apply(&self, values: &mut [f64]) {
        if self.weights.is_empty() {
            return;
        }
        for index in (0..values.len()).rev() {
            values[index] -= predict(&self.weights, &values[..index]);
        }
    }
}

fn predict(weights: &[f64], earlier: &[f64]) -> f64 {
    let pairs = weights.iter().zip(earlier.iter().rev());
    pairs.map(|(weight, value)| weight * value).sum()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand_distr::{Distribution, StandardNormal};

    use super::*;
    use crate::signal::stats::deviation;

    #[test]
    fn of_a_swing_that_is_driven_by_white_noise_only_that_noise_is_left() {
        let random = Xoshiro256PlusPlus::seed_from_u64(3);
        let mut values: Vec<f64> = StandardNormal.sample_iter(random).take(50_000).collect();
        for index in 2..values.len() {
            values[index] += 1.0 * values[index - 1] - 0.6 * values[index - 2];
        }
        // Its variance is 1.6 / (0.4 · (1.6² − 1)) = 2.56.
        assert!((deviation(&values) - 1.6).abs() < 0.03);
        Whitening::of(&values, 0.0).unwrap().apply(&mut values);
        assert!((deviation(&values) - 1.0).abs() < 0.02);
    }
}
