//! Candidate trends, ranked by their leave-one-out error on the same tests.

use rayon::prelude::*;

use super::fit::{Fit, usable};
use super::model::{FixedShape, Model, Regressor};
use super::{LeftOut, Pool, Response, pi};
use crate::error::{Error, Result};
use crate::units::Kind;

/// Subsets are tried of this many factors; further ones are in every model.
const MOST_FACTORS: usize = 6;
/// A candidate that would cost more than this share of the tests is not ranked.
const MOST_LOST: f64 = 0.25;
/// A category with more values than this labels tests; it does not group them.
const MOST_LEVELS: usize = 50;

pub struct Ranking {
    /// Best first; those whose error is undefined come last.
    pub fits: Vec<Fit>,
    /// The models that could not be ranked, and why.
    pub unranked: Vec<(String, String)>,
    /// The best model whose exponents are all free, fitted to every test that it can use.
    pub power_law: Fit,
    pub left_out: Vec<LeftOut>,
}

pub fn rank(pool: &Pool, response: Response) -> Result<Ranking> {
    let is_usable = |index: &usize| {
        pool.varies(*index)
            && response != Response::Column(*index)
            && pool.parameters[*index].levels.len() <= MOST_LEVELS
    };
    let factors: Vec<usize> = pool.factors.iter().copied().filter(is_usable).collect();
    if factors.is_empty() {
        return Err(Error::new(
            "no factor varies among the tests that can be used",
            "Give the matrix a column, such as 'embedment [in]', that differs between tests",
        ));
    }
    let (free, fixed) = factors.split_at(factors.len().min(MOST_FACTORS));
    let subset = |mask: usize| {
        free.iter()
            .enumerate()
            .filter(|(bit, _)| mask >> bit & 1 == 1)
            .map(|(_, index)| *index)
            .chain(fixed.iter().copied())
            .collect::<Vec<_>>()
    };
    let mut models: Vec<Model> = (1..1 << free.len())
        .map(|mask| Model::power_law(pool, &subset(mask)))
        .collect();
    let power_laws = models.len();

    let (mut members, mut left_out) = usable(pool, &models[power_laws - 1], response);
    let most = members.len();
    let mut unranked = Vec::new();
    for model in physical_models(pool, &factors, response) {
        let (own, reasons) = usable(pool, &model, response);
        let shared: Vec<usize> = members
            .iter()
            .copied()
            .filter(|member| own.binary_search(member).is_ok())
            .collect();
        if (shared.len() as f64) < (1.0 - MOST_LOST) * most as f64 {
            unranked.push((
                model.name,
                "too many tests lack a value that it needs".into(),
            ));
            continue;
        }
        let new: Vec<LeftOut> = reasons
            .into_iter()
            .filter(|reason| left_out.iter().all(|known| known.test != reason.test))
            .collect();
        left_out.extend(new);
        members = shared;
        models.push(model);
    }

    let outcomes: Vec<Result<Fit>> = models
        .par_iter()
        .map(|model| Fit::on(pool, model.clone(), response, &members, left_out.clone()))
        .collect();
    let by_error = |a: &Fit, b: &Fit| {
        a.loo_error
            .unwrap_or(f64::INFINITY)
            .total_cmp(&b.loo_error.unwrap_or(f64::INFINITY))
    };
    let best = outcomes[..power_laws]
        .iter()
        .flatten()
        .min_by(|a, b| by_error(a, b))
        .map_or(&models[0], |fit| &fit.model);
    let power_law = Fit::new(pool, best.clone(), response)?;
    unranked.extend(models.iter().zip(&outcomes).filter_map(|(model, outcome)| {
        Some((
            model.name.clone(),
            outcome.as_ref().err()?.cause().to_string(),
        ))
    }));
    let mut fits: Vec<Fit> = outcomes.into_iter().flatten().collect();
    fits.sort_by(by_error);
    Ok(Ranking {
        fits,
        unranked,
        power_law,
        left_out,
    })
}

/// The square law, Broms' shape, and the law in dimensionless groups, where the columns allow them.
fn physical_models(pool: &Pool, factors: &[usize], response: Response) -> Vec<Model> {
    let Some(embedment) = pool
        .embedment()
        .filter(|index| pool.varies(*index) && response.kind() == Some(Kind::Force))
    else {
        return Vec::new();
    };
    let others = |without: &[usize]| {
        factors
            .iter()
            .filter(|index| !without.contains(index))
            .map(|index| Regressor::of(pool, *index))
            .collect::<Vec<_>>()
    };
    let mut models = vec![Model {
        name: "square law in embedment".into(),
        regressors: others(&[embedment]),
        shape: FixedShape::Product(vec![(embedment, 2.0)]),
    }];
    let Some(width) = pool.width() else {
        return models;
    };
    let height_column = pool.quantity(&["load height", "impact height"], Kind::Length);
    let shape = FixedShape::Broms {
        width,
        embedment,
        height_column,
        height: pool.load_height,
    };
    models.push(Model {
        name: "Broms' short pile".into(),
        regressors: others(&[width, embedment, height_column.unwrap_or(width)]),
        shape,
    });
    if let (Some(speed), Some(post_mass)) = (pool.find("speed"), pi::post_mass(pool)) {
        let ratio = |(name, below): (&str, Option<usize>)| {
            Some(Regressor::Logarithm(
                name.into(),
                vec![
                    (width, 1.0),
                    (
                        below.filter(|below| pool.varies(*below) || pool.varies(width))?,
                        -1.0,
                    ),
                ],
            ))
        };
        let categories = others(&[])
            .into_iter()
            .filter(|regressor| matches!(regressor, Regressor::Category(_)));
        let regressors = [("pi2", Some(embedment)), ("pi3", pi::thickness(pool))]
            .into_iter()
            .filter_map(ratio)
            .chain(categories)
            .collect();
        models.push(Model {
            name: "power law in dimensionless groups".into(),
            regressors,
            shape: FixedShape::Product(vec![(speed, 2.0), (post_mass, 1.0), (width, -1.0)]),
        });
    }
    models
}
