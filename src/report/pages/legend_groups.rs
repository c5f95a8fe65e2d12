//! Labels that let a reader tell many tests' curves apart: by their factors, where ids are too many.

use super::value_with_unit;
use crate::report::{Phrase, phrase};
use crate::results::{SeriesResult, TestResult};
use crate::series::{Parameter, Status, Value};
use crate::signal::stats::{largest, smallest};

/// More colours than this cannot be told apart.
pub const MOST_COLOURS: usize = 8;

/// A test in an overlay. Those with one `colour` have one `label`.
pub struct Overlaid<'a> {
    pub test: &'a TestResult,
    pub label: Phrase,
    pub colour: usize,
}

/// Few tests go by their ids. Many go by as many factors as the colours allow, those with the
/// fewest values first.
pub fn of<'a>(result: &SeriesResult, tests: &[&'a TestResult]) -> Vec<Overlaid<'a>> {
    if tests.len() <= MOST_COLOURS {
        let coloured = |(colour, test): (usize, &&'a TestResult)| {
            let status = match (test.status(), test.held_back()) {
                (Status::Ok, None) => test
                    .failure()
                    .map_or(String::new(), |outcome| format!(" ({})", outcome.words())),
                (Status::Ok, Some(_)) => " (doubtful)".into(),
                (status, _) => format!(" ({status})"),
            };
            Overlaid {
                test,
                label: phrase![&test.plan.id, status],
                colour,
            }
        };
        return tests.iter().enumerate().map(coloured).collect();
    }
    let parameters = &result.series.parameters;
    let ranks = |test: &TestResult, factors: &[usize]| -> Vec<f64> {
        let rank = |index: &usize| match &test.plan.values[*index] {
            Some(Value::Number(number)) => *number,
            Some(Value::Text(text)) => parameters[*index].levels.place(text).unwrap_or(0) as f64,
            None => f64::INFINITY,
        };
        factors.iter().map(rank).collect()
    };
    let kinds = |factors: &[usize]| {
        let mut all: Vec<Vec<f64>> = tests
            .iter()
            .filter(|test| test.is_usable())
            .map(|test| ranks(test, factors))
            .collect();
        all.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        all.dedup();
        all
    };
    let mut candidates = result.factors.clone();
    candidates.sort_by_cached_key(|index| kinds(&[*index]).len());
    let mut factors = Vec::new();
    for index in candidates {
        let more = kinds(&[&factors[..], &[index]].concat()).len();
        if more <= MOST_COLOURS && more > kinds(&factors).len() {
            factors.push(index);
        }
    }
    let mut quantities = result
        .factors
        .iter()
        .filter(|index| parameters[**index].unit.is_some());
    if factors.is_empty()
        && let Some(index) = quantities.next()
    {
        let values = tests.iter().map(|test| {
            (
                *test,
                test.plan.values[*index].as_ref().and_then(Value::number),
            )
        });
        return in_bands(&parameters[*index], values.collect());
    }
    let kinds = kinds(&factors);
    let coloured = |test: &&'a TestResult| {
        let setting = |index: &usize| {
            let value = value_with_unit(&parameters[*index], test.plan.values[*index].as_ref());
            match parameters[*index].unit {
                Some(_) => phrase![&parameters[*index].name, " ", value],
                None => phrase![value, " ", &parameters[*index].name],
            }
        };
        let colour = kinds
            .iter()
            .position(|kind| *kind == ranks(test, &factors))
            .filter(|_| test.is_usable());
        let label = match colour {
            None => "Kept out of the trends".into(),
            Some(_) if factors.is_empty() => "Tests".into(),
            Some(_) => Phrase::join(factors.iter().map(setting), ", "),
        };
        Overlaid {
            test,
            label,
            colour: colour.unwrap_or(kinds.len()),
        }
    };
    let mut all: Vec<Overlaid<'a>> = tests.iter().map(coloured).collect();
    all.sort_by_key(|overlaid| overlaid.colour);
    all
}

/// For a quantity with too many values for each to have a colour: a few bands of equal width.
pub fn in_bands<'a>(
    parameter: &Parameter,
    tests: Vec<(&'a TestResult, Option<f64>)>,
) -> Vec<Overlaid<'a>> {
    const BANDS: usize = 4;
    let values: Vec<f64> = tests.iter().filter_map(|(_, value)| *value).collect();
    let least = smallest(&values);
    let width = (largest(&values) - least) / BANDS as f64;
    let band = |value: f64| (((value - least) / width) as usize).min(BANDS - 1);
    let scale = parameter.scale();
    let label = |wanted: usize| {
        let in_band: Vec<f64> = values
            .iter()
            .copied()
            .filter(|value| band(*value) == wanted)
            .collect();
        let [from, to] = [smallest(&in_band), largest(&in_band)];
        let from = if from < to {
            phrase![scale.brief_number(from), " to "]
        } else {
            Phrase::default()
        };
        phrase![&parameter.name, " ", from, scale.brief(to)]
    };
    let mut labels: Vec<Phrase> = (0..BANDS).map(label).collect();
    labels.push(format!("{} unknown", parameter.name).into());
    let coloured = |(test, value): (&'a TestResult, Option<f64>)| {
        let colour = value.map_or(BANDS, band);
        Overlaid {
            test,
            label: labels[colour].clone(),
            colour,
        }
    };
    let mut all: Vec<Overlaid<'a>> = tests.into_iter().map(coloured).collect();
    all.sort_by_key(|overlaid| overlaid.colour);
    all
}
