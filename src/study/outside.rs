//! Forces that no fit has seen, beside what the trends predict for them.

use super::fit::Fit;
use super::inertia::InertiaFit;
use super::model::Model;
use super::predict::{self, Prediction};
use super::{Pool, Response};
use crate::error::{Error, Result};
use crate::series::settings::OutsideCheck;
use crate::text::quoted;

pub struct OutsideResult {
    pub check: OutsideCheck,
    pub by_power_law: Option<Prediction>,
    pub by_inertia: Option<Prediction>,
}

pub fn results(
    pool: &Pool,
    power_law: &Model,
    inertia: Option<&InertiaFit>,
) -> Vec<Result<OutsideResult>> {
    let result = |check: &OutsideCheck| {
        let Some(test) = pool
            .set_aside
            .iter()
            .find(|test| test.test.plan.id == check.test)
        else {
            return Err(Error::new(
                format!(
                    "{} is not a test that the trends leave out",
                    quoted(&check.test)
                ),
                "Name one whose status is not ok",
            ));
        };
        let changes = predict::post(pool, &check.with)?.into_iter();
        let post = changes
            .zip(&test.values)
            .map(|(changed, tested)| changed.or(tested.clone()))
            .collect();
        let fit = Fit::new(pool, power_law.clone(), Response::AverageForce(check.at));
        Ok(OutsideResult {
            check: check.clone(),
            by_power_law: fit.and_then(|fit| fit.predict(pool, &post)).ok(),
            by_inertia: inertia.and_then(|model| model.predict(pool, &post, check.at).ok()),
        })
    };
    pool.outside_checks.iter().map(result).collect()
}
