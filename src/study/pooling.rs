//! Bringing series together: their columns matched by name, and their tests' ids kept apart.

use std::collections::HashMap;
use std::sync::Arc;

use super::pool::MASS;
use crate::error::{Error, Result};
use crate::results::{SeriesResult, TestResult};
use crate::series::Parameter;
use crate::text::{normalize, quoted};
use crate::units::{Kind, System, Unit};

pub fn built_in(name: &str, kind: Kind, system: System) -> Parameter {
    let label = system.of(kind).label.into_owned();
    Parameter {
        name: name.into(),
        unit: Unit::recognize(&label),
        label,
        levels: Vec::new(),
    }
}

pub fn find(parameters: &[Parameter], name: &str) -> Option<usize> {
    let name = normalize(crate::text::split_bracket(name).0);
    let found = parameters
        .iter()
        .position(|parameter| normalize(&parameter.name) == name);
    if found.is_none() && name == "weight" {
        return Some(MASS);
    }
    found
}

/// Adds a series' parameters by name, and gives the place of each. One with no values has none.
pub fn merge(parameters: &mut Vec<Parameter>, result: &SeriesResult) -> Result<Vec<Option<usize>>> {
    let mut places = Vec::new();
    for (column, own) in result.series.parameters.iter().enumerate() {
        if result.table.parameter(column).null_count() == result.tests.len() {
            places.push(None);
            continue;
        }
        let Some(index) = find(parameters, &own.name) else {
            places.push(Some(parameters.len()));
            parameters.push(own.clone());
            continue;
        };
        let known = &mut parameters[index];
        if known.dimension() != own.dimension() {
            let cause = format!(
                "column {} of series {} is of another kind than in the series before it",
                quoted(&own.name),
                quoted(&result.series.name)
            );
            return Err(Error::new(
                cause,
                "Give it a unit of the same kind in each, or rename one",
            ));
        }
        for level in &own.levels {
            if known.level(level).is_none() {
                known.levels.push(level.clone());
            }
        }
        places.push(Some(index));
    }
    Ok(places)
}

/// An id that several series use gets its series' name before it.
pub fn with_ids(all: &[&SeriesResult]) -> Vec<(String, Arc<TestResult>)> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for test in all.iter().flat_map(|result| &result.tests) {
        *uses.entry(&test.plan.id).or_default() += 1;
    }
    let mut tests = Vec::new();
    for result in all {
        for test in &result.tests {
            let id = if uses[test.plan.id.as_str()] > 1 {
                format!("{}/{}", result.series.name, test.plan.id)
            } else {
                test.plan.id.clone()
            };
            tests.push((id, Arc::clone(test)));
        }
    }
    tests
}
