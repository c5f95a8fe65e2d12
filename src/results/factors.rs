//! Which parameters a series set out to vary, when `series.toml` does not say.
//!
//! A parameter that follows from the others (a post's length, its mass) is no factor. Nor is one that
//! differs in every test, or that is seldom changed alone.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::TestResult;
use crate::series::{Parameter, SeriesPlan, Value};
use crate::units::Dimension;
use crate::warning::{Code, Warning};

/// In a series with fewer tests, one pair is enough to show that a parameter was varied on purpose.
const SMALL_SERIES: usize = 8;
/// No series sets out to vary more, and each further one would be held against all the others.
const MOST_INFERRED: usize = 12;

fn key(value: &Option<Value>) -> String {
    match value {
        Some(Value::Number(number)) => format!("{number:.3e}"),
        Some(Value::Text(text)) => text.clone(),
        None => String::new(),
    }
}

/// Those that `series.toml` names, or else those that the tests suggest. An outcome is none.
pub(super) fn of_series(series: &SeriesPlan, tests: &[Arc<TestResult>]) -> Vec<usize> {
    let Some(names) = &series.settings.factors else {
        let rows = |is_kept: fn(&TestResult) -> bool| {
            Vec::from_iter(
                tests
                    .iter()
                    .filter(|test| is_kept(test))
                    .map(|test| &test.plan.values[..]),
            )
        };
        return infer(
            &series.parameters,
            &rows(TestResult::is_usable),
            &rows(TestResult::is_evidence),
        );
    };
    let mut factors = Vec::new();
    for name in names {
        let place = Parameter::find(&series.parameters, name);
        factors.extend(
            place.filter(|place| {
                !factors.contains(place) && !series.parameters[*place].is_outcome()
            }),
        );
    }
    factors
}

pub(super) fn limit_reached(series: &SeriesPlan, tests: &[Arc<TestResult>]) -> Vec<Warning> {
    let varies = |index: &usize| {
        tests
            .windows(2)
            .any(|pair| key(&pair[0].plan.values[*index]) != key(&pair[1].plan.values[*index]))
    };
    if series.settings.factors.is_some()
        || (0..series.parameters.len()).filter(varies).count() <= MOST_INFERRED
    {
        return Vec::new();
    }
    let message = format!(
        "More than {MOST_INFERRED} parameters vary, and no more than that are taken as factors. List the right ones as 'factors' in series.toml."
    );
    vec![Warning::new(Code::Matrix, message)]
}

/// Those of the posts that `held`, and any in which only the others of `all` differ from them.
pub fn infer(
    parameters: &[Parameter],
    held: &[&[Option<Value>]],
    all: &[&[Option<Value>]],
) -> Vec<usize> {
    let mut factors = varied(parameters, held);
    if all.len() > held.len() {
        let is_constant = |index: &usize| {
            held.windows(2)
                .all(|pair| key(&pair[0][*index]) == key(&pair[1][*index]))
        };
        factors.extend(varied(parameters, all).into_iter().filter(is_constant));
        factors.sort_unstable();
    }
    factors
}

fn varied(parameters: &[Parameter], rows: &[&[Option<Value>]]) -> Vec<usize> {
    let keys: Vec<Vec<String>> = rows
        .iter()
        .map(|row| row.iter().map(key).collect())
        .collect();
    let distinct = |index: usize| {
        keys.iter()
            .map(|row| &row[index])
            .filter(|key| !key.is_empty())
            .collect::<HashSet<_>>()
            .len()
    };
    // How often a parameter takes a further value among tests that agree in the others.
    let changes_alone = |index: usize, others: &[usize]| {
        let mut families: HashMap<Vec<&String>, HashSet<&String>> = HashMap::new();
        for row in keys.iter().filter(|row| !row[index].is_empty()) {
            families
                .entry(
                    others
                        .iter()
                        .filter(|other| **other != index)
                        .map(|other| &row[*other])
                        .collect(),
                )
                .or_default()
                .insert(&row[index]);
        }
        families
            .values()
            .map(|values| values.len() - 1)
            .sum::<usize>()
    };
    let mut candidates: Vec<usize> = (0..parameters.len())
        .filter(|index| distinct(*index) > 1 && !parameters[*index].is_outcome())
        .collect();
    candidates.sort_by_cached_key(|index| distinct(*index));
    // An angle is set on purpose, even if only once.
    let is_category = |index: usize| {
        parameters[index]
            .dimension()
            .is_none_or(|dimension| dimension == Dimension::ANGLE)
    };
    let mut chosen: Vec<usize> = Vec::new();
    for index in candidates {
        let differs_everywhere = distinct(index) == rows.len();
        if chosen.len() == MOST_INFERRED {
            break;
        }
        if chosen.is_empty()
            || (!differs_everywhere && (is_category(index) || changes_alone(index, &chosen) > 0))
        {
            chosen.push(index);
        }
    }
    let is_incidental = |index: &usize| {
        !is_category(*index) && rows.len() >= SMALL_SERIES && changes_alone(*index, &chosen) < 2
    };
    let mut factors: Vec<usize> = chosen
        .iter()
        .copied()
        .filter(|index| !is_incidental(index))
        .collect();
    if factors.is_empty() {
        factors = chosen;
    }
    factors.sort_unstable();
    factors
}

/// A category that follows from another, such as a material from a post type.
#[derive(Clone, Copy, Debug)]
pub struct Implied {
    pub category: usize,
    pub by: usize,
}

/// Takes them out of the factors, since no trend could tell the two apart.
pub fn take_implied(factors: &mut Vec<usize>, rows: &[&[Option<Value>]]) -> Vec<Implied> {
    let mut taken = Vec::new();
    for category in factors.clone().into_iter().rev() {
        let implies = |by: &&usize| {
            let mut known = HashMap::new();
            let mut levels = rows
                .iter()
                .map(|row| [**by, category].map(|index| row[index].as_ref().and_then(Value::text)));
            **by != category
                && levels.all(|[level, implied]| {
                    level.is_some()
                        && implied.is_some()
                        && *known.entry(level).or_insert(implied) == implied
                })
                && known.len() < rows.len()
                && known.values().collect::<HashSet<_>>().len() > 1
        };
        if let Some(by) = factors.iter().find(implies).copied() {
            factors.retain(|factor| *factor != category);
            taken.push(Implied { category, by });
        }
    }
    taken
}
