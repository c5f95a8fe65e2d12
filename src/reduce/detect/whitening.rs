//! An autoregression of the rolling noise, by the Yule–Walker equations and Levinson's recursion.
//! What it does not predict is white, so least squares on that is generalised least squares.

/// Enough for mains hum beside the swings of wheels and frame.
const MOST_TERMS: usize = 16;
/// Samples for each term that is estimated.
const SAMPLES_PER_TERM: usize = 12;
/// Share of the variance that is taken to be white, since no rise is modelled exactly either.
const WHITE_SHARE: f64 = 0.05;

pub struct Whitening {
    /// Of the last value, the one before it, and so on.
    terms: Vec<f64>,
    /// The standard deviation of what is not predicted.
    pub deviation: f64,
}

impl Whitening {
    /// `noise` has no mean. `least` is a white noise to add to it, as a standard deviation.
    pub fn of(noise: &[f64], least: f64) -> Self {
        let covariance = |lag: usize| {
            noise
                .iter()
                .zip(&noise[lag..])
                .map(|(a, b)| a * b)
                .sum::<f64>()
                / noise.len().max(1) as f64
        };
        let covariances: Vec<f64> = (0..=MOST_TERMS.min(noise.len() / SAMPLES_PER_TERM))
            .map(covariance)
            .collect();
        let mut variance = covariances[0] * (1.0 + WHITE_SHARE) + least * least;
        let mut terms: Vec<f64> = Vec::new();
        let count = noise.len().max(1) as f64;
        // Schwarz's criterion chooses the number of terms.
        let criterion =
            |variance: f64, order: usize| count * variance.ln() + order as f64 * count.ln();
        let mut best = (
            criterion(variance, 0),
            Self {
                terms: Vec::new(),
                deviation: variance.sqrt(),
            },
        );
        for order in 1..covariances.len() {
            let predicted: f64 = terms
                .iter()
                .zip(covariances[1..order].iter().rev())
                .map(|(a, b)| a * b)
                .sum();
            let reflection = (covariances[order] - predicted) / variance;
            terms = terms
                .iter()
                .zip(terms.iter().rev())
                .map(|(a, b)| a - reflection * b)
                .chain([reflection])
                .collect();
            variance *= 1.0 - reflection * reflection;
            if criterion(variance, order) < best.0 {
                best = (
                    criterion(variance, order),
                    Self {
                        terms: terms.clone(),
                        deviation: variance.sqrt(),
                    },
                );
            }
        }
        best.1
    }

    pub fn memory(&self) -> usize {
        self.terms.len()
    }

    /// Each value, less what those before it predict.
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let mut residuals = values.to_vec();
        for (lag, term) in (1..).zip(&self.terms) {
            for (residual, earlier) in residuals.iter_mut().skip(lag).zip(values) {
                *residual -= term * earlier;
            }
        }
        residuals
    }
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
        let left = Whitening::of(&values, 0.0).apply(&values);
        assert!((deviation(&left) - 1.0).abs() < 0.02);
    }
}
