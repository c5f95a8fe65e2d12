//! Bringing series together: their columns matched by name, and their tests' ids kept apart.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::pool::SPEED;
use crate::error::{Error, Result};
use crate::results::{SeriesResult, TestResult};
use crate::series::{NameIndex, Parameter};
use crate::text::{normalize, quoted, split_bracket};
use crate::units::{Kind, System, Unit};

pub fn built_in(name: &str, kind: Kind, system: System) -> Parameter {
    let label = system.of(kind).label.into_owned();
    Parameter {
        name: name.into(),
        unit: Unit::recognize(&label),
        label,
        levels: Default::default(),
    }
}

pub fn find(parameters: &[Parameter], name: &str) -> Option<usize> {
    Parameter::find(parameters, name).or_else(|| Parameter::find(parameters, split_bracket(name).0))
}

/// Adds a series' parameters by name, and gives the place of each. One with no values has none.
pub fn merge(parameters: &mut Vec<Parameter>, result: &SeriesResult) -> Result<Vec<Option<usize>>> {
    let mut places = Vec::new();
    let mut names = NameIndex::of(parameters);
    let own_names: HashSet<String> = result
        .series
        .parameters
        .iter()
        .map(|parameter| normalize(&parameter.name))
        .collect();
    let mut taken = HashSet::new();
    for (column, parameter) in result.series.parameters.iter().enumerate() {
        if result.table.parameter(column).null_count() == result.tests.len() {
            places.push(None);
            continue;
        }
        // A like name in another series is the same parameter; one in the same series is not.
        let is_same = |index: &usize| {
            let known = &parameters[*index];
            let has_own_column = own_names.contains(&normalize(&known.name));
            normalize(&known.name) == normalize(&parameter.name)
                || (*index > SPEED
                    && !has_own_column
                    && !taken.contains(index)
                    && known.dimension() == parameter.dimension())
        };
        let Some(index) = names.find(&parameter.name).filter(is_same) else {
            taken.insert(parameters.len());
            names.add(&parameter.name);
            places.push(Some(parameters.len()));
            parameters.push(parameter.clone());
            continue;
        };
        let known = &mut parameters[index];
        if known.dimension() != parameter.dimension() {
            let cause = format!(
                "column {} of series {} is of another kind than in the series before it",
                quoted(&parameter.name),
                quoted(&result.series.name)
            );
            return Err(Error::new(
                cause,
                "Give it a unit of the same kind in each, or rename one",
            ));
        }
        for level in parameter.levels.iter() {
            if known.level(level).is_none() {
                known.levels.push(level.clone());
            }
        }
        taken.insert(index);
        places.push(Some(index));
    }
    Ok(places)
}

/// Adds the category "series", last, unless there is one series or a matrix has such a column.
pub fn add_series(parameters: &mut Vec<Parameter>, all: &[&SeriesResult]) -> Option<usize> {
    if all.len() < 2 || find(parameters, "series").is_some() {
        return None;
    }
    parameters.push(Parameter {
        name: "series".into(),
        unit: None,
        label: String::new(),
        levels: names(all).into_iter().collect(),
    });
    Some(parameters.len() - 1)
}

/// Series of one name, from different folders, are numbered.
fn names(all: &[&SeriesResult]) -> Vec<String> {
    let name = |(index, result): (usize, &&SeriesResult)| {
        let series_name = &result.series.name;
        let uses = all
            .iter()
            .filter(|other| normalize(&other.series.name) == normalize(series_name))
            .count();
        if uses > 1 {
            format!("{series_name} ({})", index + 1)
        } else {
            series_name.clone()
        }
    };
    all.iter().enumerate().map(name).collect()
}

/// An id that several series use gets its series' name before it.
pub fn with_ids(all: &[&SeriesResult]) -> Vec<(String, Arc<TestResult>)> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for test in all.iter().flat_map(|result| &result.tests) {
        *uses.entry(&test.plan.id).or_default() += 1;
    }
    let mut tests = Vec::new();
    for (result, name) in all.iter().zip(names(all)) {
        for test in &result.tests {
            let id = if uses[test.plan.id.as_str()] > 1 {
                format!("{name}/{}", test.plan.id)
            } else {
                test.plan.id.clone()
            };
            tests.push((id, Arc::clone(test)));
        }
    }
    tests
}
