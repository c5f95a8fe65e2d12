//! Sprague-Geers and the residuals, with the limits of NCHRP Web-Only Document 179. All are fractions.

use serde::{Deserialize, Serialize};

use super::iso18571::Rating;
use crate::signal::stats::mean;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SpragueGeers {
    pub magnitude: f64,
    pub phase: f64,
    pub comprehensive: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Residuals {
    pub mean: f64,
    pub deviation: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scores {
    pub sprague_geers: SpragueGeers,
    pub residuals: Residuals,
    /// `None` if the overlap is too short or too long for it.
    pub iso18571: Option<Rating>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValidationLimits {
    pub magnitude: f64,
    pub phase: f64,
    pub residual_mean: f64,
    pub residual_deviation: f64,
}

impl Default for ValidationLimits {
    fn default() -> Self {
        Self {
            magnitude: 0.40,
            phase: 0.40,
            residual_mean: 0.05,
            residual_deviation: 0.35,
        }
    }
}

impl Scores {
    /// Neither curve is all zero.
    pub fn of(measured: &[f64], computed: &[f64], iso18571: Option<Rating>) -> Self {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mm = dot(measured, measured);
        let cc = dot(computed, computed);
        let cm = dot(computed, measured);
        let magnitude = (cc / mm).sqrt() - 1.0;
        let phase = (cm / (cc * mm).sqrt()).clamp(-1.0, 1.0).acos() / std::f64::consts::PI;
        let size = measured.iter().fold(0.0, |size: f64, m| size.max(m.abs()));
        let residuals: Vec<f64> = measured
            .iter()
            .zip(computed)
            .map(|(m, c)| (m - c) / size)
            .collect();
        Self {
            sprague_geers: SpragueGeers {
                magnitude,
                phase,
                comprehensive: magnitude.hypot(phase),
            },
            residuals: Residuals {
                mean: mean(&residuals),
                deviation: crate::signal::stats::deviation(&residuals),
            },
            iso18571,
        }
    }

    /// Each score over several channels. `merge` is given the channels' values, and whether higher is better.
    /// Sizes are taken, so that errors of opposite sign do not cancel.
    pub fn merged(all: &[Self], merge: impl Fn(&[f64], bool) -> f64) -> Self {
        if let [only] = all {
            return *only;
        }
        let error = |of: fn(&Self) -> f64| {
            merge(
                &all.iter()
                    .map(|scores| of(scores).abs())
                    .collect::<Vec<_>>(),
                false,
            )
        };
        let ratings: Option<Vec<Rating>> = all.iter().map(|scores| scores.iso18571).collect();
        let iso18571 = ratings.map(|ratings| {
            let score =
                |of: fn(&Rating) -> f64| merge(&ratings.iter().map(of).collect::<Vec<_>>(), true);
            Rating {
                rating: score(|iso| iso.rating),
                corridor: score(|iso| iso.corridor),
                phase: score(|iso| iso.phase),
                magnitude: score(|iso| iso.magnitude),
                slope: score(|iso| iso.slope),
            }
        });
        Self {
            sprague_geers: SpragueGeers {
                magnitude: error(|scores| scores.sprague_geers.magnitude),
                phase: error(|scores| scores.sprague_geers.phase),
                comprehensive: error(|scores| scores.sprague_geers.comprehensive),
            },
            residuals: Residuals {
                mean: error(|scores| scores.residuals.mean),
                deviation: error(|scores| scores.residuals.deviation),
            },
            iso18571,
        }
    }

    /// Each limited score's name, value and limit.
    pub fn against(&self, limits: &ValidationLimits) -> [(&'static str, f64, f64); 4] {
        [
            (
                "Sprague-Geers magnitude",
                self.sprague_geers.magnitude,
                limits.magnitude,
            ),
            (
                "Sprague-Geers phase",
                self.sprague_geers.phase,
                limits.phase,
            ),
            ("Mean residual", self.residuals.mean, limits.residual_mean),
            (
                "Deviation of the residuals",
                self.residuals.deviation,
                limits.residual_deviation,
            ),
        ]
    }
}
