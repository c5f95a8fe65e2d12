//! Candidate trends, ranked by their leave-one-out error on the same tests.

use std::collections::HashSet;

use rayon::prelude::*;

use super::fit::{Fit, loo_error, r_squared, usable};
use super::inertia::{self, Exponent, InertiaFit};
use super::model::{FixedShape, Model, Regressor};
use super::{LeftOut, Pool, Response, pi};
use crate::error::{Error, Result};
use crate::units::Kind;

/// Subsets are tried of this many factors; further ones are in every model.
const MOST_FACTORS: usize = 6;
/// A candidate that would cost more than this share of the tests is not ranked.
const MOST_LOST: f64 = 0.25;
const TOO_MANY_LOST: &str = "too many tests lack a value that it needs";
/// A category with more values than this labels tests; it does not group them.
const MOST_LEVELS: usize = 50;

pub struct Ranking {
    /// Best first; those whose error is undefined come last.
    pub ranked: Vec<Ranked>,
    /// The models that could not be ranked, and why.
    pub unranked: Vec<(String, String)>,
    /// The best model whose exponents are all free, fitted to every test that it can use.
    pub power_law: Fit,
    pub left_out: Vec<LeftOut>,
    /// The soil-and-inertia model, with its exponent fitted. `None` for a result that it does not give.
    pub inertia: Option<Result<InertiaFit>>,
    /// The same with the exponent held at 2.
    pub inertia_square: Option<InertiaFit>,
}

pub struct Ranked {
    pub model: String,
    pub terms: usize,
    pub tests: usize,
    pub r2: Option<f64>,
    pub loo_error: Option<f64>,
    pub notes: Vec<String>,
}

impl Ranked {
    fn of(fit: Fit) -> Self {
        Self {
            model: fit.model.name,
            terms: fit.terms.len(),
            tests: fit.points.len(),
            r2: fit.r2,
            loo_error: fit.loo_error,
            notes: fit.notes,
        }
    }

    /// It is judged at one station, on those of `members` that it can use. `None` if they are too few.
    fn of_inertia(
        pool: &Pool,
        model: &InertiaFit,
        station: f64,
        members: &[usize],
    ) -> Option<Self> {
        let mut points = model.points_at(pool, station);
        points.retain(|point| members.binary_search(&point.specimen).is_ok());
        if (points.len() as f64) < (1.0 - MOST_LOST) * members.len() as f64 {
            return None;
        }
        Some(Self {
            model: model.name().into(),
            terms: model.law.0.len(),
            tests: points.len(),
            r2: r_squared(&points),
            loo_error: loo_error(&points),
            notes: model.notes(pool),
        })
    }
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
    for index in fixed {
        unranked.push((
            format!("models without {}", pool.name(*index)),
            format!("only the first {MOST_FACTORS} factors are left out in turn"),
        ));
    }
    for index in pool
        .factors
        .iter()
        .filter(|index| pool.parameters[**index].levels.len() > MOST_LEVELS)
    {
        unranked.push((format!("models with {}", pool.name(*index)), format!("a category with over {MOST_LEVELS} values is taken to label the tests, and is not searched for misspellings")));
    }
    for model in physical_models(pool, &factors, response) {
        let (usable_tests, reasons) = usable(pool, &model, response);
        let shared: Vec<usize> = members
            .iter()
            .copied()
            .filter(|member| usable_tests.binary_search(member).is_ok())
            .collect();
        if (shared.len() as f64) < (1.0 - MOST_LOST) * most as f64 {
            unranked.push((model.name, TOO_MANY_LOST.into()));
            continue;
        }
        let known: HashSet<&String> = left_out.iter().map(|out| &out.test).collect();
        let mut new = reasons;
        new.retain(|reason| !known.contains(&reason.test));
        left_out.extend(new);
        members = shared;
        models.push(model);
    }

    let outcomes: Vec<Result<Fit>> = models
        .par_iter()
        .map(|model| Fit::on(pool, model.clone(), response, &members, left_out.clone()))
        .collect();
    let by_error = |a: Option<f64>, b: Option<f64>| {
        a.unwrap_or(f64::INFINITY)
            .total_cmp(&b.unwrap_or(f64::INFINITY))
    };
    let best = outcomes[..power_laws]
        .iter()
        .flatten()
        .min_by(|a, b| by_error(a.loo_error, b.loo_error))
        .map_or(&models[0], |fit| &fit.model);
    let power_law = Fit::new(pool, best.clone(), response)?;
    unranked.extend(models.iter().zip(&outcomes).filter_map(|(model, outcome)| {
        Some((
            model.name.clone(),
            outcome.as_ref().err()?.cause().to_string(),
        ))
    }));
    let mut ranked: Vec<Ranked> = outcomes.into_iter().flatten().map(Ranked::of).collect();

    let mut inertia = None;
    let mut inertia_square = None;
    if let Response::AverageForce(station) = response
        && inertia::holds_at(station)
        && pool.embedment().is_some()
    {
        let mut categories = factors;
        categories.retain(|index| pool.parameters[*index].unit.is_none());
        let mut tried = |exponent: Exponent| {
            let outcome = InertiaFit::new(pool, &categories, exponent);
            let name = exponent.model_name().to_string();
            match outcome
                .as_ref()
                .map(|model| Ranked::of_inertia(pool, model, station, &members))
            {
                Ok(Some(candidate)) => ranked.push(candidate),
                Ok(None) => unranked.push((name, TOO_MANY_LOST.into())),
                Err(error) => unranked.push((name, error.cause().into())),
            }
            outcome
        };
        inertia = Some(tried(Exponent::Fitted));
        inertia_square = tried(Exponent::Square).ok();
    }
    ranked.sort_by(|a, b| by_error(a.loo_error, b.loo_error));
    Ok(Ranking {
        ranked,
        unranked,
        power_law,
        left_out,
        inertia,
        inertia_square,
    })
}

impl Ranking {
    pub fn inertia_fit(&self) -> Option<&InertiaFit> {
        self.inertia.as_ref()?.as_ref().ok()
    }

    /// The soil-and-inertia model against the best power law, whichever wins.
    pub fn contest(&self, pool: &Pool) -> Option<inertia::Contest> {
        let station = self.power_law.response.station()?;
        self.inertia_fit()?
            .against(pool, &self.power_law.model, station)
    }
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
    let height_column = pool.load_height_column();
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
