//! Comparing tests: matched pairs, trends, predictions and dimensionless groups.

pub mod candidates;
pub mod dyna;
mod extrapolation;
mod factors;
pub mod filter_study;
pub mod fit;
pub mod json;
mod least_squares;
pub mod model;
pub mod pairs;
pub mod pi;
mod pool;
pub mod predict;
mod response;

pub use extrapolation::TestedRegion;
pub use pool::{LeftOut, Pool, Specimen};
pub use response::Response;

use crate::error::Result;
use candidates::Ranking;
use fit::Fit;
use pairs::Comparison;

/// Everything that `run` works out for a series. A part that the tests cannot support holds the reason.
pub struct Study {
    pub comparisons: Vec<Result<Comparison>>,
    pub ranking: Result<Ranking>,
    /// The best power law, fitted at each station.
    pub by_station: Vec<Fit>,
    pub groups: Result<pi::Groups>,
}

impl Study {
    pub fn of(pool: &Pool<'_>) -> Self {
        let response = Response::AverageForce(pool.main_station);
        let ranking = candidates::rank(pool, response);
        let at = |law: &Fit| {
            pool.stations
                .iter()
                .filter_map(|station| {
                    Fit::new(pool, law.model.clone(), Response::AverageForce(*station)).ok()
                })
                .collect()
        };
        Self {
            comparisons: pool
                .factors
                .iter()
                .map(|by| pairs::compare(pool, *by, None, pairs::MOST_UNASKED))
                .collect(),
            by_station: ranking
                .as_ref()
                .map_or(Vec::new(), |ranking| at(&ranking.power_law)),
            ranking,
            groups: pi::of_thesis(pool, pool.main_station),
        }
    }
}
