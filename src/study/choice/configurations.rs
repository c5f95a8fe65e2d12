//! The tests, grouped by how their posts were set up.

use polars::prelude::{ChunkAgg, ChunkVar, Column, DataFrame, PolarsResult};

use crate::study::predict::Post;
use crate::study::{Pool, Response, Specimen};
use crate::units::Kind;

/// The tests of one post at one depth.
pub struct Configuration {
    /// Only those of the parameters that tell the configurations apart.
    pub values: Post,
    /// Places in the pool's evidence.
    pub tests: Vec<usize>,
    /// How many posts yielded or broke, and how many held and gave a force.
    pub failed: usize,
    pub held: usize,
    /// Of the posts that held, or else of the others.
    pub mean: Option<f64>,
    /// Of all.
    pub least: Option<f64>,
    /// The mean of the logarithms of the forces of the posts that held, and their sum of squares about it.
    pub centre: Option<f64>,
    pub squares: f64,
}

/// The factors, and any other size or angle that was set to a few values and parts their tests, such as a wall's thickness.
pub fn telling_parameters(pool: &Pool) -> Vec<usize> {
    let mut telling = pool.factors.clone();
    let kinds = |parameters: &[usize]| {
        let levels = Vec::from_iter(parameters.iter().map(|index| level_numbers(pool, *index)));
        let mut keys = Vec::from_iter(
            (0..pool.evidence.len())
                .map(|test| Vec::from_iter(levels.iter().map(|of_tests| of_tests[test]))),
        );
        keys.sort_unstable();
        keys.dedup();
        keys.len()
    };
    for (index, parameter) in pool.parameters.iter().enumerate() {
        let is_geometry = [Kind::Length, Kind::Angle]
            .iter()
            .any(|kind| parameter.dimension() == Some(kind.dimension()));
        let is_set = || 2 * kinds(&[index]) <= pool.evidence.len().max(4) && kinds(&[index]) > 1;
        if is_geometry && is_set() && kinds(&[&telling[..], &[index]].concat()) > kinds(&telling) {
            telling.push(index);
        }
    }
    telling
}

/// For each test, the number of its value in rising order. Values that count as the same share one.
fn level_numbers(pool: &Pool, parameter: usize) -> Vec<u32> {
    let value = |test: usize| pool.evidence[test].values[parameter].as_ref();
    let rank =
        |test: &usize| value(*test).map_or(f64::INFINITY, |value| pool.rank(parameter, value));
    let mut order = Vec::from_iter(0..pool.evidence.len());
    order.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    let mut numbers = vec![0; order.len()];
    let (mut number, mut first) = (0, order.first().copied().unwrap_or(0));
    for test in order {
        if !pool.same(parameter, value(first), value(test)) {
            (number, first) = (number + 1, test);
        }
        numbers[test] = number;
    }
    numbers
}

/// In rising order of the parameters, with the embedment last.
pub fn of(pool: &Pool, parameters: &[usize], station: f64) -> PolarsResult<Vec<Configuration>> {
    if pool.evidence.is_empty() {
        return Ok(Vec::new());
    }
    let force = |specimen: &Specimen| {
        Response::AverageForce(station)
            .value(specimen)
            .filter(|force| *force > 0.0 && specimen.test.has_sound_results())
    };
    let if_held =
        |specimen: &Specimen| force(specimen).filter(|_| specimen.test.failure().is_none());
    let column = |name: &str, value: &dyn Fn(&Specimen) -> Option<f64>| {
        Column::new(name.into(), Vec::from_iter(pool.evidence.iter().map(value)))
    };
    let mut order = parameters.to_vec();
    order.sort_by_key(|index| pool.embedment() == Some(*index));
    let levels = Vec::from_iter(order.iter().map(|index| level_numbers(pool, *index)));
    let key = |test: usize| {
        String::from_iter(
            levels
                .iter()
                .map(|of_tests| format!("{:06}", of_tests[test])),
        )
    };
    let columns = vec![
        Column::new(
            "configuration".into(),
            Vec::from_iter((0..pool.evidence.len()).map(key)),
        ),
        column("force", &force),
        column("held", &if_held),
        column("logarithm", &|specimen| if_held(specimen).map(f64::ln)),
    ];
    let frame =
        DataFrame::new(pool.evidence.len(), columns)?.with_row_index("test".into(), None)?;
    let mut configurations = Vec::new();
    frame.group_by_stable(["configuration"])?.apply(|part| {
        configurations.push(Configuration::of(pool, parameters, &part)?);
        Ok(part)
    })?;
    configurations.sort_by_cached_key(|configuration| key(configuration.tests[0]));
    Ok(configurations)
}

impl Configuration {
    fn of(pool: &Pool, parameters: &[usize], part: &DataFrame) -> PolarsResult<Self> {
        let tests = Vec::from_iter(
            part.column("test")?
                .idx()?
                .into_no_null_iter()
                .map(|test| test as usize),
        );
        let (forces, logarithms) = (
            part.column("force")?.f64()?,
            part.column("logarithm")?.f64()?,
        );
        let held = logarithms.len() - logarithms.null_count();
        let first = &pool.evidence[tests[0]].values;
        Ok(Self {
            values: (0..first.len())
                .map(|index| first[index].clone().filter(|_| parameters.contains(&index)))
                .collect(),
            failed: tests
                .iter()
                .filter(|test| pool.evidence[**test].test.failure().is_some())
                .count(),
            mean: part.column("held")?.f64()?.mean().or(forces.mean()),
            least: forces.min(),
            centre: logarithms.mean(),
            squares: logarithms.var(0).unwrap_or(0.0) * held as f64,
            held,
            tests,
        })
    }
}
