//! The tests of one or several series side by side: columns matched by name, and everything in SI.

use std::collections::HashMap;

use serde::Serialize;

use crate::error::{Error, ErrorKind, Result};
use crate::results::{SeriesResult, TestResult};
use crate::series::{Parameter, Value, same_station};
use crate::text::{normalize, quoted, suggest};
use crate::units::{INCH, Kind, Quantity, System, Unit};

/// The station at which the thesis compares its tests.
const USUAL_STATION: f64 = 15.0 * INCH;
/// 152 mm is 6 in. Speeds scatter from run to run, so they get more room.
const SAME_VALUE: f64 = 0.005;
const SAME_SPEED: f64 = 0.05;
const MASS: usize = 0;
const SPEED: usize = 1;

pub struct Pool<'a> {
    /// The bogie's mass and speed, and then the matrices' parameters.
    pub parameters: Vec<Parameter>,
    pub specimens: Vec<Specimen<'a>>,
    pub left_out: Vec<LeftOut>,
    pub stations: Vec<f64>,
    pub main_station: f64,
    pub factors: Vec<usize>,
    pub factors_are_inferred: bool,
    /// The parameters that a condition has fixed.
    pub pinned: Vec<usize>,
    /// The height of impact above the ground, where no column gives it.
    pub load_height: f64,
    pub system: System,
    pub simulated: bool,
}

pub struct Specimen<'a> {
    pub id: String,
    pub test: &'a TestResult,
    pub values: Vec<Option<Value>>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LeftOut {
    pub test: String,
    pub reason: String,
}

impl Specimen<'_> {
    pub fn left_out(&self, reason: impl Into<String>) -> LeftOut {
        LeftOut {
            test: self.id.clone(),
            reason: reason.into(),
        }
    }
}

impl<'a> Pool<'a> {
    /// `all` holds at least one series; the first one's settings apply.
    pub fn new(all: &'a [SeriesResult]) -> Result<Self> {
        let first = &all[0].series;
        let built_in = |name: &str, kind| {
            let label = first.system.of(kind).label.into_owned();
            Parameter {
                name: name.into(),
                unit: Unit::recognize(&label),
                label,
                levels: Vec::new(),
            }
        };
        let mut stations: Vec<f64> = all
            .iter()
            .flat_map(|result| result.series.stations.clone())
            .collect();
        stations.sort_by(f64::total_cmp);
        stations.dedup_by(|a, b| same_station(*a, *b));
        let mut pool = Self {
            parameters: vec![built_in("mass", Kind::Mass), built_in("speed", Kind::Speed)],
            specimens: Vec::new(),
            left_out: Vec::new(),
            stations,
            main_station: USUAL_STATION,
            factors: Vec::new(),
            factors_are_inferred: false,
            pinned: Vec::new(),
            load_height: first.settings.trends.load_height,
            system: first.system,
            simulated: all.iter().any(SeriesResult::is_simulated),
        };
        let columns = all
            .iter()
            .map(|result| pool.merge(result))
            .collect::<Result<Vec<_>>>()?;
        let mut uses: HashMap<&str, usize> = HashMap::new();
        all.iter()
            .flat_map(|result| &result.tests)
            .for_each(|test| *uses.entry(&test.plan.id).or_default() += 1);
        for (result, columns) in all.iter().zip(&columns) {
            for test in &result.tests {
                let id = if uses[test.plan.id.as_str()] > 1 {
                    format!("{}/{}", result.series.name, test.plan.id)
                } else {
                    test.plan.id.clone()
                };
                pool.add(id, test, columns);
            }
        }
        pool.main_station = first
            .settings
            .trends
            .at
            .unwrap_or_else(|| pool.nearest_station_with_results());
        pool.choose_factors(all);
        Ok(pool)
    }

    /// Where each of a series' parameters goes. One with no values at all goes nowhere.
    fn merge(&mut self, result: &SeriesResult) -> Result<Vec<Option<usize>>> {
        let place = |(column, own): (usize, &Parameter)| {
            if result
                .tests
                .iter()
                .all(|test| test.plan.values[column].is_none())
            {
                return Ok(None);
            }
            let Some(index) = self.find(&own.name) else {
                self.parameters.push(own.clone());
                return Ok(Some(self.parameters.len() - 1));
            };
            let known = &mut self.parameters[index];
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
            let new: Vec<String> = own
                .levels
                .iter()
                .filter(|level| known.level(level).is_none())
                .cloned()
                .collect();
            known.levels.extend(new);
            Ok(Some(index))
        };
        result
            .series
            .parameters
            .iter()
            .enumerate()
            .map(place)
            .collect::<Result<Vec<_>>>()
    }

    fn add(&mut self, id: String, test: &'a TestResult, columns: &[Option<usize>]) {
        if !test.is_usable() {
            self.left_out.push(LeftOut {
                test: id,
                reason: test.status().word().into(),
            });
            return;
        }
        let mut values = vec![None; self.parameters.len()];
        (values[MASS], values[SPEED]) = (
            test.mass().map(Value::Number),
            test.speed().map(Value::Number),
        );
        for (index, value) in columns
            .iter()
            .zip(&test.plan.values)
            .filter_map(|(index, value)| index.zip(value.as_ref()))
        {
            values[index] = Some(match value {
                Value::Text(text) => {
                    Value::Text(self.parameters[index].level(text).unwrap_or(text).into())
                }
                number => number.clone(),
            });
        }
        self.specimens.push(Specimen { id, test, values });
    }

    fn nearest_station_with_results(&self) -> f64 {
        let has_results = |at: &f64| {
            self.specimens
                .iter()
                .any(|specimen| super::Response::AverageForce(*at).value(specimen).is_some())
        };
        let distance = |at: &f64| (at - USUAL_STATION).abs();
        self.stations
            .iter()
            .copied()
            .filter(has_results)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(USUAL_STATION)
    }

    fn choose_factors(&mut self, all: &[SeriesResult]) {
        self.factors_are_inferred = all
            .iter()
            .all(|result| result.series.settings.factors.is_none());
        if self.factors_are_inferred {
            let rows: Vec<&[Option<Value>]> = self
                .specimens
                .iter()
                .map(|specimen| &specimen.values[SPEED + 1..])
                .collect();
            self.factors = super::factors::infer(&self.parameters[SPEED + 1..], &rows)
                .into_iter()
                .map(|index| index + SPEED + 1)
                .collect();
        }
        for index in all
            .iter()
            .flat_map(|result| result.series.settings.factors.iter().flatten())
            .filter_map(|name| self.find(name))
            .collect::<Vec<_>>()
        {
            self.factors
                .extend((!self.factors.contains(&index)).then_some(index));
        }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        let name = normalize(crate::text::split_bracket(name).0);
        self.parameters
            .iter()
            .position(|parameter| normalize(&parameter.name) == name)
            .or((name == "weight").then_some(MASS))
    }

    /// The first of several names that is a quantity of this kind.
    pub fn quantity(&self, names: &[&str], kind: Kind) -> Option<usize> {
        names
            .iter()
            .filter_map(|name| self.find(name))
            .find(|index| self.parameters[*index].dimension() == Some(kind.dimension()))
    }

    pub fn embedment(&self) -> Option<usize> {
        self.quantity(&["embedment", "embedment depth", "depth"], Kind::Length)
    }

    pub fn width(&self) -> Option<usize> {
        self.quantity(&["width", "post width"], Kind::Length)
    }

    pub fn parameter(&self, name: &str) -> Result<usize> {
        let names = self
            .parameters
            .iter()
            .map(|parameter| parameter.name.as_str());
        self.find(name).ok_or_else(|| {
            Error::new(
                format!("there is no parameter {}", quoted(name)),
                suggest::choose_from(name, names),
            )
        })
    }

    pub fn name(&self, index: usize) -> &str {
        &self.parameters[index].name
    }

    /// The share of the larger of two values by which they may differ, and still be the same.
    pub fn tolerance(&self, index: usize) -> f64 {
        if index == SPEED {
            SAME_SPEED
        } else {
            SAME_VALUE
        }
    }

    pub fn same(&self, index: usize, a: Option<&Value>, b: Option<&Value>) -> bool {
        let tolerance = self.tolerance(index);
        match (a, b) {
            (Some(Value::Number(a)), Some(Value::Number(b))) => {
                (a - b).abs() <= tolerance * a.abs().max(b.abs())
            }
            _ => a == b,
        }
    }

    /// `width=6in` or `soil=weak`.
    pub fn setting(&self, text: &str) -> Result<(usize, Value)> {
        let (name, value) = text.split_once('=').ok_or_else(|| {
            Error::usage(
                format!("{} gives no value", quoted(text)),
                "Write it like width=6in or soil=weak",
            )
        })?;
        let (index, value) = (self.parameter(name)?, value.trim());
        let parameter = &self.parameters[index];
        if parameter.unit.is_some() {
            let number = Quantity::typed(value)
                .and_then(|quantity| parameter.convert(&quantity))
                .map_err(|error| error.of_kind(ErrorKind::Usage))?;
            return Ok((index, Value::Number(number)));
        }
        let unknown = || {
            Error::new(
                format!("no test has the {} {}", parameter.name, quoted(value)),
                suggest::choose_from(value, parameter.levels.iter().map(String::as_str)),
            )
        };
        Ok((
            index,
            Value::Text(parameter.level(value).ok_or_else(unknown)?.into()),
        ))
    }

    /// Keeps the tests that meet the conditions. Several values for one parameter are alternatives.
    pub fn restrict(&mut self, conditions: &[String]) -> Result<()> {
        let wanted = conditions
            .iter()
            .map(|text| self.setting(text))
            .collect::<Result<Vec<_>>>()?;
        let meets = |values: &[Option<Value>]| {
            wanted.iter().all(|(index, _)| {
                wanted.iter().any(|(other, value)| {
                    other == index && self.same(*index, values[*index].as_ref(), Some(value))
                })
            })
        };
        let kept: Vec<bool> = self
            .specimens
            .iter()
            .map(|specimen| meets(&specimen.values))
            .collect();
        let mut kept = kept.into_iter();
        self.specimens.retain(|_| kept.next() == Some(true));
        self.pinned = wanted.iter().map(|(index, _)| *index).collect();
        if self.specimens.is_empty() && !conditions.is_empty() {
            return Err(Error::new(
                format!("no usable test has {}", conditions.join(" and ")),
                "Loosen the condition",
            ));
        }
        Ok(())
    }

    pub fn varies(&self, index: usize) -> bool {
        let mut values = self
            .specimens
            .iter()
            .filter_map(|specimen| specimen.values[index].as_ref());
        values
            .next()
            .is_some_and(|first| values.any(|value| !self.same(index, Some(first), Some(value))))
    }

    /// Numbers sort by size, and categories by their order.
    pub fn rank(&self, index: usize, value: &Value) -> f64 {
        match value {
            Value::Number(number) => *number,
            Value::Text(text) => self.parameters[index]
                .levels
                .iter()
                .position(|level| level == text)
                .unwrap_or(0) as f64,
        }
    }
}
