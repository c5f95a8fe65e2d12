//! A power law across tests, and what it gives for an untested post.

use super::{Series, check_positive};
use crate::error::{Error, Result};
use crate::results::SeriesResult;
use crate::study::fit::Fit;
use crate::study::model::Model;
use crate::study::predict::{self, Prediction};
use crate::study::{LeftOut, Pool, Response, candidates};

/// What [`fit`] is to fit. By default it finds the best power law, at the station nearest 15 in.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// The matrix's quantities and categories to fit on.
    pub on: Vec<String>,
    /// Only tests with these values are used, such as "soil=weak" or "width=6in".
    pub conditions: Vec<String>,
    /// The deflection up to which the force is averaged.
    pub station_m: Option<f64>,
}

impl FitOptions {
    /// A power law in these parameters.
    pub fn on(names: &[&str]) -> Self {
        Self {
            on: owned(names),
            ..Self::default()
        }
    }
}

/// The average force as a power law, fitted by least squares on logarithms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trend {
    /// Such as "power law in width, embedment".
    pub model: String,
    /// The deflection up to which the force is averaged.
    pub station_m: f64,
    /// The constant first, and then the others in the order of the parameters.
    pub coefficients: Vec<Coefficient>,
    /// Of the logarithms; `None` if every test gave the same force.
    pub r2: Option<f64>,
    /// The share by which the other tests miss each one, on average; `None` if one test alone
    /// decides a coefficient.
    pub leave_one_out_error: Option<f64>,
    /// The ids of the tests that were fitted.
    pub tests: Vec<String>,
    /// The tests that could not be used, the failed ones too.
    pub left_out: Vec<LeftOut>,
    /// Some of the tests are simulated.
    pub simulated: bool,
    pool: Pool,
    fit: Fit,
}

/// One fitted number of a [`Trend`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coefficient {
    /// "constant", a quantity such as "embedment", or a category's value such as "soil=weak".
    pub name: String,
    /// A quantity's exponent, or the logarithm of a factor. The constant is for SI units.
    pub estimate: f64,
    /// The standard error of the estimate.
    pub std_error: f64,
    /// The low end of its 95 % confidence interval.
    pub low: f64,
    /// The high end.
    pub high: f64,
}

/// Fits the average force of the tests of one series, or of several pooled by their columns' names.
///
/// ```
/// use bogie::{FitOptions, Series};
///
/// let series = Series::load("raw/p3g")?;
/// let trend = bogie::fit(&[&series], &FitOptions::on(&["width", "embedment", "soil"]))?;
/// assert_eq!(trend.coefficients[2].name, "embedment");
/// assert!(trend.left_out.iter().any(|test| test.reason == "yielded"));
/// # Ok::<(), bogie::Error>(())
/// ```
pub fn fit(series: &[&Series], options: &FitOptions) -> Result<Trend> {
    let results: Vec<&SeriesResult> = series.iter().map(|series| &series.0).collect();
    if results.is_empty() {
        return Err(Error::usage("there is no series", "Give at least one"));
    }
    let pool = Pool::new(&results)?.restricted(&options.conditions)?;
    let station_m = options.station_m.unwrap_or(pool.main_station);
    check_positive("station_m", station_m)?;
    let response = Response::AverageForce(station_m);
    let fit = if options.on.is_empty() {
        candidates::rank(&pool, response)?.power_law
    } else {
        Fit::new(&pool, Model::power_law_named(&pool, &options.on)?, response)?
    };
    let coefficient = |index: usize| {
        let [low, high] = fit.interval(index);
        Coefficient {
            name: fit.terms[index].name.clone(),
            estimate: fit.solution.estimates[index],
            std_error: fit.solution.std_error(index),
            low,
            high,
        }
    };
    Ok(Trend {
        model: fit.model.name.clone(),
        station_m,
        coefficients: (0..fit.terms.len()).map(coefficient).collect(),
        r2: fit.r2,
        leave_one_out_error: fit.loo_error,
        tests: fit
            .points
            .iter()
            .map(|point| pool.specimens[point.specimen].id.clone())
            .collect(),
        left_out: fit.left_out.clone(),
        simulated: pool.simulated,
        pool,
        fit,
    })
}

/// The average force of an untested post, which is described by a value with its unit for each
/// parameter of the trend.
///
/// ```
/// # let series = bogie::Series::load("raw/p3g")?;
/// # let trend = bogie::fit(&[&series], &bogie::FitOptions::on(&["width", "embedment", "soil"]))?;
/// let post = bogie::predict(&trend, &["width=6in", "embedment=30in", "soil=weak"])?;
/// assert!(post.low_n < post.force_n && post.force_n < post.high_n);
/// assert!(post.doubts[0].contains("embedment was tested only"));
/// # Ok::<(), bogie::Error>(())
/// ```
pub fn predict(trend: &Trend, post: &[&str]) -> Result<Prediction> {
    let post = predict::post(&trend.pool, &owned(post))?;
    trend.fit.screened(&trend.pool, &post)
}

fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(ToString::to_string).collect()
}
