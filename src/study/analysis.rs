//! Everything that is worked out for a series, once. Files and pages only write it down.

use super::candidates::{self, Ranking};
use super::choice::PostChoice;
use super::dyna::{self, LoadCurve};
use super::fit::Fit;
use super::outside::{self, OutsideResult};
use super::pairs::{self, Comparison};
use super::{Pool, Response, pi};
use crate::error::Result;
use crate::results::SeriesResult;

pub struct Analysis<'a> {
    pub result: &'a SeriesResult,
    pub study: Result<Study>,
    pub load_curves: Vec<LoadCurve>,
}

impl<'a> Analysis<'a> {
    pub fn of(result: &'a SeriesResult) -> Self {
        let (study, load_curves) = rayon::join(
            || Pool::new(&[result]).map(Study::of),
            || dyna::curves(result),
        );
        Self {
            result,
            study,
            load_curves,
        }
    }
}

/// What the tests show together. A part that they cannot support holds the reason.
pub struct Study {
    pub pool: Pool,
    pub comparisons: Vec<Result<Comparison>>,
    pub ranking: Result<Ranking>,
    /// The best power law, fitted at each station.
    pub by_station: Vec<Fit>,
    /// The same law, fitted to the sustained force.
    pub sustained: Option<Fit>,
    pub outside: Vec<Result<OutsideResult>>,
    pub groups: Result<pi::Groups>,
    /// If the settings require a force. It has a pool of its own, of the tests that meet its conditions.
    pub choice: Option<Result<(Pool, PostChoice)>>,
}

impl Study {
    fn of(pool: Pool) -> Self {
        let comparisons = pool
            .factors
            .iter()
            .map(|by| pairs::compare(&pool, *by, None, pairs::MOST_UNASKED))
            .collect();
        Self::with(pool, comparisons)
    }

    pub fn with(pool: Pool, comparisons: Vec<Result<Comparison>>) -> Self {
        let ranking = candidates::rank(&pool, Response::AverageForce(pool.main_station));
        let mut by_station = Vec::new();
        let mut sustained = None;
        let mut outside = Vec::new();
        if let Ok(ranking) = &ranking {
            let model = &ranking.power_law.model;
            sustained = ranking.power_law.of_sustained_force(&pool).ok();
            outside = outside::results(&pool, model, ranking.inertia_fit());
            for station in &pool.stations {
                by_station.extend(Fit::new(
                    &pool,
                    model.clone(),
                    Response::AverageForce(*station),
                ));
            }
        }
        Self {
            groups: pi::of_thesis(&pool, pool.main_station),
            choice: pool
                .requirement
                .as_ref()
                .map(|required| PostChoice::among(pool.clone(), required)),
            pool,
            comparisons,
            ranking,
            by_station,
            sustained,
            outside,
        }
    }
}
