//! Candidate trends, ranked by their leave-one-out error on the same tests.

use std::collections::HashSet;

use rayon::prelude::*;

use super::fit::{Fit, FittedTest, are_collinear, loo_error, r_squared, usable};
use super::inertia::{self, Exponent, InertiaFit};
use super::model::{FixedShape, Model, Regressor};
use super::{LeftOut, Pool, Response, pairs, pi};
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
    /// The tests that no model is judged on.
    pub unjudged: Vec<String>,
    /// The best model whose exponents are all free, and that keeps each factor that matters, fitted to every test that it can use.
    pub power_law: Fit,
    /// The one that predicts a post, if it can be fitted.
    pub of_factors: Option<Fit>,
    pub left_out: Vec<LeftOut>,
    /// The soil-and-inertia model, with its exponent fitted. `None` for a result that it does not give.
    pub inertia: Option<Result<InertiaFit>>,
    /// The same with the exponent held at 2.
    pub inertia_square: Option<InertiaFit>,
}

pub struct Ranked {
    pub model: String,
    parameters: Vec<usize>,
    pub terms: usize,
    pub tests: usize,
    pub r2: Option<f64>,
    pub loo_error: Option<f64>,
    pub notes: Vec<String>,
}

impl Ranked {
    fn of(fit: &Fit, judged: &[usize]) -> Self {
        Self {
            model: fit.model.name.clone(),
            parameters: fit.model.parameters(),
            terms: fit.terms.len(),
            tests: fit.points.len(),
            r2: fit.r2,
            loo_error: error_on(&fit.points, judged),
            notes: fit.notes.clone(),
        }
    }

    /// It is judged at one station, on those of `members` that it can use. `None` if they are too few.
    fn of_inertia(
        pool: &Pool,
        model: &InertiaFit,
        station: f64,
        members: &[usize],
        judged: &[usize],
    ) -> Option<Self> {
        let mut points = model.points_at(pool, station);
        points.retain(|point| members.binary_search(&point.specimen).is_ok());
        if points.is_empty() || (points.len() as f64) < (1.0 - MOST_LOST) * members.len() as f64 {
            return None;
        }
        Some(Self {
            model: model.name().into(),
            terms: model.law.0.len(),
            tests: points.len(),
            r2: r_squared(&points),
            loo_error: error_on(&points, judged),
            parameters: model.parameters(),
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
    let mut factors: Vec<usize> = pool.factors.iter().copied().filter(is_usable).collect();
    // Factors that no test states together would leave the models no test to be ranked on.
    let tests_with = |on: &[usize]| usable(pool, &Model::power_law(pool, on), response).0.len();
    while factors.len() > 1 && tests_with(&factors) <= factors.len() + 1 {
        let rarest = (0..factors.len())
            .min_by_key(|place| tests_with(&factors[*place..=*place]))
            .unwrap_or(0);
        if tests_with(&factors[rarest..=rarest]) == tests_with(&[]) {
            break;
        }
        factors.remove(rarest);
    }
    if factors.is_empty() {
        return Err(Error::new(
            "no factor varies among the tests that can be used",
            "Give the matrix a column, such as 'embedment [in]', that differs between tests",
        ));
    }
    let needed = Vec::from_iter(
        factors
            .iter()
            .copied()
            .filter(|factor| pairs::shows_an_effect(pool, *factor)),
    );
    let Field {
        models,
        power_laws,
        members,
        left_out,
        mut unranked,
    } = Field::of(pool, &factors, response);
    let outcomes: Vec<Result<Fit>> = models
        .par_iter()
        .map(|model| Fit::on(pool, model.clone(), response, &members, left_out.clone()))
        .collect();
    for rare in pool
        .factors
        .iter()
        .filter(|index| is_usable(index) && !factors.contains(index))
    {
        unranked.push((
            format!("models with {}", pool.name(*rare)),
            TOO_MANY_LOST.into(),
        ));
    }
    let judged = judged(&outcomes[..power_laws], &members);
    let keeps_needed = |model: &Model| {
        needed
            .iter()
            .all(|factor| model.parameters().contains(factor))
    };
    let error_of = |fit: &Fit| error_on(&fit.points, &judged).unwrap_or(f64::INFINITY);
    let fitted = outcomes[..power_laws].iter().flatten();
    let best = fitted
        .filter(|fit| keeps_needed(&fit.model))
        .min_by(|a, b| error_of(a).total_cmp(&error_of(b)));
    // If none could be fitted, the least of them says why.
    let least = models
        .iter()
        .find(|model| keeps_needed(model))
        .unwrap_or(&models[0]);
    let power_law = Fit::new(pool, best.map_or(least, |fit| &fit.model).clone(), response)?;

    let mut ranked = Vec::new();
    for (model, outcome) in models.iter().zip(&outcomes) {
        match outcome {
            Ok(fit) => ranked.push(Ranked::of(fit, &judged)),
            Err(error) => unranked.push((model.name.clone(), error.cause().into())),
        }
    }
    let (mut inertia, mut inertia_square) = (None, None);
    if let Response::AverageForce(station) = response
        && inertia::holds_at(station)
        && pool.embedment().is_some()
    {
        let categories = Vec::from_iter(
            factors
                .iter()
                .copied()
                .filter(|index| pool.is_category(*index)),
        );
        let mut tried = |exponent: Exponent| {
            let outcome = InertiaFit::new(pool, &categories, exponent);
            let name = exponent.model_name().to_string();
            match outcome
                .as_ref()
                .map(|model| Ranked::of_inertia(pool, model, station, &members, &judged))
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
    let place = |candidate: &Ranked| candidate.loo_error.unwrap_or(f64::INFINITY);
    ranked.sort_by(|a, b| place(a).total_cmp(&place(b)));
    while let Some(dropped) = ranked.first().and_then(|first| {
        needed
            .iter()
            .find(|factor| !first.parameters.contains(factor))
    }) {
        let reason = format!(
            "matched pairs show that {} matters, and it is left out",
            pool.name(*dropped)
        );
        unranked.push((ranked.remove(0).model, reason));
    }
    let unjudged = members
        .iter()
        .filter(|member| judged.binary_search(member).is_err());
    Ok(Ranking {
        unjudged: unjudged
            .map(|member| pool.specimens[*member].id.clone())
            .collect(),
        ranked,
        unranked,
        of_factors: pool
            .varying_factors()
            .iter()
            .all(is_usable)
            .then(|| Fit::new(pool, Model::of_factors(pool), response).ok())
            .flatten(),
        power_law,
        left_out,
        inertia,
        inertia_square,
    })
}

/// A test that alone decides a term, such as the only one at some angle, cannot be predicted by the
/// others. No model is judged on it, or those without that term would win by default.
fn judged(power_laws: &[Result<Fit>], members: &[usize]) -> Vec<usize> {
    let points = power_laws.iter().flatten().flat_map(|fit| &fit.points);
    let lone: HashSet<usize> = points
        .filter(|point| point.left_out_prediction.is_none())
        .map(|point| point.specimen)
        .collect();
    members
        .iter()
        .copied()
        .filter(|member| !lone.contains(member))
        .collect()
}

fn error_on(points: &[FittedTest], judged: &[usize]) -> Option<f64> {
    let is_judged = |point: &&FittedTest| judged.binary_search(&point.specimen).is_ok();
    loo_error(&Vec::from_iter(points.iter().filter(is_judged).cloned()))
}

/// The sets of factors whose effects the tests cannot tell apart, since they only change together.
pub fn confounded(pool: &Pool) -> Vec<Vec<usize>> {
    let mut factors = pool.varying_factors();
    factors.retain(|index| pool.parameters[*index].levels.len() <= MOST_LEVELS);
    let mut sets = Vec::new();
    while are_collinear(pool, &factors) {
        let mut set = factors.clone();
        for factor in &factors {
            let without = Vec::from_iter(set.iter().copied().filter(|other| other != factor));
            if are_collinear(pool, &without) {
                set = without;
            }
        }
        factors.retain(|factor| Some(factor) != set.last());
        sets.push(set);
    }
    sets
}

/// The models that compete, and the tests that all of them can use.
struct Field {
    /// The power laws come first.
    models: Vec<Model>,
    power_laws: usize,
    members: Vec<usize>,
    left_out: Vec<LeftOut>,
    unranked: Vec<(String, String)>,
}

impl Field {
    fn of(pool: &Pool, factors: &[usize], response: Response) -> Self {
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
        for model in physical_models(pool, factors, response) {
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

        Self {
            models,
            power_laws,
            members,
            left_out,
            unranked,
        }
    }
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
    let Some(embedment) = pool.embedment().filter(|index| {
        pool.varies(*index) && !pool.is_category(*index) && response.kind() == Some(Kind::Force)
    }) else {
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
