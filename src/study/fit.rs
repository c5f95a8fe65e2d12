//! A model fitted to tests, with what is needed to judge it.

use super::least_squares::{self, Solution};
use super::model::{Model, Product, Regressor, logarithm};
use super::pool::is_same_level;
use super::{LeftOut, Pool, Response};
use crate::error::{Error, Result};
use crate::series::Value;
use crate::signal::stats::{largest, mean, smallest};
use crate::text::{count, listed, quoted};

const SIGNIFICANCE: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct Fit {
    pub model: Model,
    pub response: Response,
    pub terms: Vec<Term>,
    pub points: Vec<FittedTest>,
    pub solution: Solution,
    /// `None` if every test gave the same result.
    pub r2: Option<f64>,
    /// The mean size of the leave-one-out errors; `None` if one of them is undefined.
    pub loo_error: Option<f64>,
    pub left_out: Vec<LeftOut>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub name: String,
    pub kind: TermKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    Constant,
    Exponent(Product),
    /// A category's value, against its baseline.
    Level {
        parameter: usize,
        value: Value,
        baseline: Value,
    },
}

#[derive(Clone, Debug)]
pub struct FittedTest {
    pub specimen: usize,
    pub measured: f64,
    pub fitted: f64,
    pub leverage: f64,
    /// What the other tests predict for this one.
    pub left_out_prediction: Option<f64>,
}

/// Whether the data reject an embedment exponent of 2.
pub struct SquareLaw {
    pub exponent: f64,
    pub interval: [f64; 2],
    pub p_value: f64,
    pub rejected: bool,
}

impl SquareLaw {
    pub(super) fn new(exponent: f64, interval: [f64; 2], p_value: f64) -> Self {
        Self {
            exponent,
            interval,
            p_value,
            rejected: p_value < SIGNIFICANCE,
        }
    }
}

impl Term {
    fn value(&self, values: &[Option<Value>]) -> f64 {
        match &self.kind {
            TermKind::Constant => 1.0,
            TermKind::Exponent(product) => logarithm(product, values),
            TermKind::Level {
                parameter, value, ..
            } => f64::from(is_same_level(values[*parameter].as_ref(), Some(value))),
        }
    }
}

/// The mean size of the leave-one-out errors; `None` if one of them is undefined.
pub fn loo_error(points: &[FittedTest]) -> Option<f64> {
    let error =
        |point: &FittedTest| Some((point.left_out_prediction? / point.measured - 1.0).abs());
    let errors: Vec<f64> = points.iter().map(error).collect::<Option<_>>()?;
    if errors.is_empty() {
        None
    } else {
        Some(mean(&errors))
    }
}

/// Of the logarithms; `None` if every test gave the same result.
pub fn r_squared(points: &[FittedTest]) -> Option<f64> {
    let logarithms: Vec<f64> = points.iter().map(|point| point.measured.ln()).collect();
    let centre = mean(&logarithms);
    let total: f64 = logarithms
        .iter()
        .map(|value| (value - centre).powi(2))
        .sum();
    let missed = points
        .iter()
        .map(|point| (point.measured / point.fitted).ln().powi(2));
    if total > 1e-20 {
        Some(1.0 - missed.sum::<f64>() / total)
    } else {
        None
    }
}

/// The specimens that a model can use, and why it cannot use the others.
pub fn usable(pool: &Pool, model: &Model, response: Response) -> (Vec<usize>, Vec<LeftOut>) {
    let mut members = Vec::new();
    let mut left_out = pool.left_out.clone();
    for (index, specimen) in pool.specimens.iter().enumerate() {
        let objection = match response.value(specimen) {
            None => Some(response.absence(pool, specimen)),
            Some(value) if value <= 0.0 => Some(format!(
                "its {} is not above zero, so has no logarithm",
                response.name(pool)
            )),
            Some(_) => model.objection(pool, &specimen.values),
        };
        match objection {
            Some(reason) => left_out.push(specimen.left_out(reason)),
            None => members.push(index),
        }
    }
    (members, left_out)
}

impl Fit {
    pub fn new(pool: &Pool, model: Model, response: Response) -> Result<Self> {
        let (members, left_out) = usable(pool, &model, response);
        Self::on(pool, model, response, &members, left_out)
    }

    pub fn on(
        pool: &Pool,
        model: Model,
        response: Response,
        members: &[usize],
        left_out: Vec<LeftOut>,
    ) -> Result<Self> {
        let measured: Vec<f64> = members
            .iter()
            .filter_map(|member| response.value(&pool.specimens[*member]))
            .collect();
        Self::to_values(pool, model, response, members, &measured, left_out)
    }

    /// `measured` has a value for each of the members.
    pub(super) fn to_values(
        pool: &Pool,
        model: Model,
        response: Response,
        members: &[usize],
        measured: &[f64],
        left_out: Vec<LeftOut>,
    ) -> Result<Self> {
        let values: Vec<&[Option<Value>]> = members
            .iter()
            .map(|member| &pool.specimens[*member].values[..])
            .collect();
        enough(members.len(), 1 + model.regressors.len(), &left_out)?;
        let terms = terms(pool, &model, &values)?;
        enough(members.len(), terms.len(), &left_out)?;
        let rows: Vec<Vec<f64>> = values
            .iter()
            .map(|values| terms.iter().map(|term| term.value(values)).collect())
            .collect();
        let y: Vec<f64> = measured
            .iter()
            .zip(&values)
            .map(|(measured, values)| measured.ln() - model.offset(values))
            .collect();
        let solution = least_squares::solve(&rows, &y).map_err(|column| {
            let earlier = listed(terms[1..column].iter().map(|term| &term.name));
            let cause = format!("{} is collinear with {earlier}: in these tests they only change together, so their effects cannot be told apart", quoted(&terms[column].name));
            Error::new(cause, "Fit on fewer of them, or add tests that change one alone")
        })?;

        let point = |index: usize| {
            let measured = measured[index];
            let residual = solution.residuals[index];
            let leverage = solution.leverages[index];
            // Leaving a test out of a least-squares fit divides its residual by 1 − leverage.
            let by_others = measured * (-residual / (1.0 - leverage)).exp();
            let left_out_prediction = if leverage < 1.0 - 1e-8 && by_others.is_finite() {
                Some(by_others)
            } else {
                None
            };
            FittedTest {
                specimen: members[index],
                measured,
                fitted: measured * (-residual).exp(),
                leverage,
                left_out_prediction,
            }
        };
        let points: Vec<FittedTest> = (0..members.len()).map(point).collect();
        let loo_error = loo_error(&points);
        let r2 = r_squared(&points);

        let lone = listed(
            points
                .iter()
                .filter(|point| point.left_out_prediction.is_none())
                .map(|point| &pool.specimens[point.specimen].id),
        );
        let mut notes = Vec::new();
        if loo_error.is_none() {
            notes.push(format!("The leave-one-out error is undefined: {lone} has a leverage of 1, since it alone decides a term, so the others cannot predict it."));
        }
        if r2.is_none() {
            notes.push("R² is undefined, since every test gave the same result.".into());
        }
        Ok(Self {
            model,
            response,
            terms,
            points,
            solution,
            r2,
            loo_error,
            left_out,
            notes,
        })
    }

    pub fn row(&self, values: &[Option<Value>]) -> Vec<f64> {
        self.terms.iter().map(|term| term.value(values)).collect()
    }

    /// A term's 95 % confidence interval.
    pub fn interval(&self, term: usize) -> [f64; 2] {
        [-1.0, 1.0].map(|side| {
            self.solution.estimates[term] + side * self.solution.t95 * self.solution.std_error(term)
        })
    }

    /// The term that is the exponent of one parameter.
    pub fn exponent_of(&self, parameter: usize) -> Option<usize> {
        self.terms
            .iter()
            .position(|term| term.kind == TermKind::Exponent(vec![(parameter, 1.0)]))
    }

    pub fn square_law(&self, pool: &Pool) -> Option<SquareLaw> {
        if !matches!(
            self.response,
            Response::AverageForce(_)
                | Response::SustainedForce(_)
                | Response::EnergyAt(_)
                | Response::PeakForce
        ) {
            return None;
        }
        let term = self.exponent_of(pool.embedment()?)?;
        let exponent = self.solution.estimates[term];
        let p_value = least_squares::p_value(
            (exponent - 2.0).abs(),
            self.solution.std_error(term),
            self.solution.freedom,
        );
        Some(SquareLaw::new(exponent, self.interval(term), p_value))
    }
}

pub(super) fn enough(tests: usize, terms: usize, left_out: &[LeftOut]) -> Result<()> {
    if tests > terms {
        return Ok(());
    }
    let cause = format!(
        "there are too few tests: a trend with {} needs at least {}, and {tests} can be used",
        count(terms, "term"),
        terms + 1
    );
    let named =
        LeftOut::sentence(left_out).map_or(String::new(), |sentence| format!(". {sentence}"));
    Err(Error::new(
        cause,
        format!(
            "Fit on fewer parameters, or add tests{}",
            named.trim_end_matches('.')
        ),
    ))
}

fn terms(pool: &Pool, model: &Model, values: &[&[Option<Value>]]) -> Result<Vec<Term>> {
    let constant = |name: &str| {
        Error::new(
            format!(
                "{} is constant: it has one value in all the tests that can be used, so its effect is unknown",
                quoted(name)
            ),
            "Leave it out of the fit",
        )
    };
    let mut terms = vec![Term {
        name: "constant".into(),
        kind: TermKind::Constant,
    }];
    for regressor in &model.regressors {
        match regressor {
            Regressor::Logarithm(name, product) => {
                let logarithms: Vec<f64> = values
                    .iter()
                    .map(|values| logarithm(product, values))
                    .collect();
                if largest(&logarithms) - smallest(&logarithms) < 0.005 {
                    return Err(constant(name));
                }
                terms.push(Term {
                    name: name.clone(),
                    kind: TermKind::Exponent(product.clone()),
                });
            }
            Regressor::Category(parameter) => {
                let levels = levels(pool, *parameter, values);
                let [(baseline, _), others @ ..] = &levels[..] else {
                    return Err(constant(pool.name(*parameter)));
                };
                if others.is_empty() {
                    return Err(constant(pool.name(*parameter)));
                }
                terms.extend(others.iter().map(|(value, level)| Term {
                    name: format!("{}={level}", pool.name(*parameter)),
                    kind: TermKind::Level {
                        parameter: *parameter,
                        value: value.clone(),
                        baseline: baseline.clone(),
                    },
                }));
            }
        }
    }
    Ok(terms)
}

/// A category's values in these tests with their names, the baseline first.
pub fn levels(pool: &Pool, parameter: usize, tests: &[&[Option<Value>]]) -> Vec<(Value, String)> {
    let named =
        |values: &&[Option<Value>]| values[parameter].clone().zip(pool.level(parameter, values));
    let mut levels = Vec::from_iter(tests.iter().filter_map(named));
    levels.sort_by(|a, b| {
        pool.rank(parameter, &a.0)
            .total_cmp(&pool.rank(parameter, &b.0))
    });
    levels.dedup_by(|a, b| is_same_level(Some(&a.0), Some(&b.0)));
    levels
}

/// Whether, in the tests that state them all, one of these parameters follows from the others.
pub fn are_collinear(pool: &Pool, on: &[usize]) -> bool {
    let model = Model::power_law(pool, on);
    let mut tests = Vec::from_iter(pool.specimens.iter().map(|specimen| &specimen.values[..]));
    tests.retain(|values| model.objection(pool, values).is_none());
    let Some(terms) = terms(pool, &model, &tests)
        .ok()
        .filter(|_| !tests.is_empty())
    else {
        return false;
    };
    // Repeating a row changes no rank, and gives the solver the rows that it needs.
    let repeated = tests.iter().cycle().take(tests.len().max(terms.len() + 1));
    let rows = Vec::from_iter(
        repeated.map(|values| Vec::from_iter(terms.iter().map(|term| term.value(values)))),
    );
    least_squares::solve(&rows, &vec![0.0; rows.len()]).is_err()
}
