//! How much more force one series gives than another, from like tests.
//!
//! Each set of like tests gives one difference of mean logarithms. Their mean, with Student's t on
//! their scatter, is the effect. A single set has only the scatter of its repeated tests.

use serde::Serialize;

use super::least_squares::t95;
use super::{Pool, Response};
use crate::signal::stats::{deviation, mean};

/// The field names are the JSON keys.
#[derive(Clone, Debug, Serialize)]
pub struct SeriesEffect {
    pub from: String,
    pub to: String,
    pub deflection_m: f64,
    /// The geometric mean of the average force of `to` over that of `from`.
    pub ratio: f64,
    /// The 95 % interval; `None` with one pair of tests.
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// How many sets of like tests both series have.
    pub matches: usize,
}

/// The logarithms of the forces of one set of like tests, in each of two series.
struct Match {
    from: Vec<f64>,
    to: Vec<f64>,
}

/// For every two series, at every station that both reach.
pub fn all(pool: &Pool, series: usize, families: &[Vec<usize>]) -> Vec<SeriesEffect> {
    let names = &pool.parameters[series].levels;
    let logarithms = |family: &[usize], name: &str, station: f64| -> Vec<f64> {
        let members = family.iter().map(|index| &pool.specimens[*index]);
        let of_series = members.filter(|specimen| {
            specimen.values[series]
                .as_ref()
                .and_then(|value| value.text())
                == Some(name)
        });
        of_series
            .filter_map(|specimen| Response::AverageForce(station).value(specimen))
            .filter(|force| *force > 0.0)
            .map(f64::ln)
            .collect()
    };
    let mut effects = Vec::new();
    for (index, from) in names.iter().enumerate() {
        for to in &names[index + 1..] {
            for station in &pool.stations {
                let of_family = |family: &Vec<usize>| Match {
                    from: logarithms(family, from, *station),
                    to: logarithms(family, to, *station),
                };
                let mut matches: Vec<Match> = families.iter().map(of_family).collect();
                matches.retain(|family| !family.from.is_empty() && !family.to.is_empty());
                if !matches.is_empty() {
                    effects.push(effect(from, to, *station, &matches));
                }
            }
        }
    }
    effects
}

fn effect(from: &str, to: &str, station: f64, matches: &[Match]) -> SeriesEffect {
    let differences: Vec<f64> = matches
        .iter()
        .map(|family| mean(&family.to) - mean(&family.from))
        .collect();
    let centre = mean(&differences);
    let half_width = match matches {
        [only] => only.half_width(),
        _ => Some(t95(matches.len() - 1) * deviation(&differences) / (matches.len() as f64).sqrt()),
    };
    SeriesEffect {
        from: from.into(),
        to: to.into(),
        deflection_m: station,
        ratio: centre.exp(),
        low: half_width.map(|half| (centre - half).exp()),
        high: half_width.map(|half| (centre + half).exp()),
        matches: matches.len(),
    }
}

impl Match {
    /// By the two-sample t interval, with the variances pooled.
    fn half_width(&self) -> Option<f64> {
        let freedom = self.from.len() + self.to.len() - 2;
        if freedom == 0 {
            return None;
        }
        let squares = |values: &[f64]| -> f64 {
            values
                .iter()
                .map(|value| (value - mean(values)).powi(2))
                .sum()
        };
        let variance = (squares(&self.from) + squares(&self.to)) / freedom as f64;
        let weight = 1.0 / self.from.len() as f64 + 1.0 / self.to.len() as f64;
        Some(t95(freedom) * (variance * weight).sqrt())
    }
}
