//! The tests of one or several series side by side: columns matched by name, and everything in SI.

use std::collections::HashSet;
use std::sync::Arc;

use polars::prelude::PolarsError;

use super::pool_table::{Condition, PoolTable};
use super::pooling::{add_series, built_in, find, merge, with_ids};
use crate::error::{Error, ErrorKind, Result};
use crate::results::{LeftOut, SeriesResult, TestResult, factors, usual_outcome};
use crate::series::settings::{OutsideCheck, Requirement};
use crate::series::{Parameter, Value, same_station};
use crate::text::{quoted, suggest};
use crate::units::{INCH, Kind, Quantity, System};

/// The station at which the thesis compares its tests.
const USUAL_STATION: f64 = 15.0 * INCH;
/// 152 mm is 6 in. Speeds scatter from run to run, so they get more room.
const SAME_VALUE: f64 = 0.005;
const SAME_SPEED: f64 = 0.05;
pub(super) const MASS: usize = 0;
pub(super) const SPEED: usize = 1;

#[derive(Clone, Debug)]
pub struct Pool {
    /// Every test of every series, usable or not, and its id in the pool.
    tests: Vec<(String, Arc<TestResult>)>,
    /// For each of them, where its series takes the sustained force.
    own_sustained: Vec<[f64; 2]>,
    /// Those of them that meet the conditions, and those of these that are evidence.
    whole: PoolTable,
    table: PoolTable,
    /// For each test of each series in turn, whether it meets the conditions.
    pub meets_conditions: Vec<bool>,
    /// The bogie's mass and speed, and then the matrices' parameters.
    pub parameters: Vec<Parameter>,
    /// The tests that meet the conditions, whether or not their posts held.
    pub evidence: Vec<Specimen>,
    /// Those of them that a trend rests on.
    pub specimens: Vec<Specimen>,
    /// The tests that count in no trend, such as those that yielded. No condition narrows them.
    pub set_aside: Vec<Specimen>,
    pub left_out: Vec<LeftOut>,
    pub outside_checks: Vec<OutsideCheck>,
    pub requirement: Option<Requirement>,
    /// The deflections between which the sustained force is taken.
    pub sustained: [f64; 2],
    pub stations: Vec<f64>,
    pub main_station: f64,
    pub factors: Vec<usize>,
    pub factors_are_inferred: bool,
    /// Categories that were factors, but follow from another one, such as a material from a post type.
    pub implied: Vec<factors::Implied>,
    /// For each parameter, whether it enters a trend by its levels.
    categories: Vec<bool>,
    /// With several series, the category that says which a test is of.
    pub series: Option<usize>,
    /// The parameters that a condition has fixed.
    pub pinned: Vec<usize>,
    /// The height of impact above the ground, where no column gives it.
    pub load_height: f64,
    pub system: System,
    pub simulated: bool,
}

#[derive(Clone, Debug)]
pub struct Specimen {
    pub id: String,
    pub test: Arc<TestResult>,
    pub values: Vec<Option<Value>>,
    /// Where its own series takes the sustained force.
    sustained: [f64; 2],
}

impl Specimen {
    /// A stored result has no curve, but knows the force between its own series' deflections.
    pub fn sustained_between(&self, between: [f64; 2]) -> Option<f64> {
        match self.test.reduction() {
            Some(result) if between == self.sustained => result.sustained_force_n,
            _ => self.test.force_between(between),
        }
    }

    pub fn left_out(&self, reason: impl Into<String>) -> LeftOut {
        LeftOut::new(&self.id, reason)
    }
}

impl Pool {
    /// `all` holds at least one series; the first one's settings apply.
    pub fn new(all: &[&SeriesResult]) -> Result<Self> {
        check_distinct(all)?;
        let first = &all[0].series;
        let mut parameters = vec![
            built_in("mass", Kind::Mass, first.system),
            built_in("speed", Kind::Speed, first.system),
        ];
        let mut places = Vec::new();
        for result in all {
            places.push(merge(&mut parameters, result)?);
        }

        let series = add_series(&mut parameters, all);

        let mut stations: Vec<f64> = all
            .iter()
            .flat_map(|result| result.series.stations.clone())
            .collect();
        stations.sort_by(f64::total_cmp);
        stations.dedup_by(|a, b| same_station(*a, *b));

        let tests = with_ids(all);
        let by_pool_id = |(id, test): &(String, Arc<TestResult>)| {
            Some(LeftOut {
                test: id.clone(),
                ..test.left_out()?
            })
        };
        let left_out = tests.iter().filter_map(by_pool_id).collect();
        let whole = PoolTable::of(all, &places, &parameters, series).map_err(table_fault)?;
        let only = |is_kept: fn(&TestResult) -> bool| {
            whole
                .only(tests.iter().map(|(_, test)| is_kept(test)))
                .map_err(table_fault)
        };
        let table = only(TestResult::is_evidence)?;
        let unusable = only(|test| !test.is_usable())?;
        let for_each_test =
            |result: &&SeriesResult| vec![result.series.sustained(); result.tests.len()];
        let mut pool = Self {
            meets_conditions: vec![true; tests.len()],
            whole,
            tests,
            own_sustained: all.iter().flat_map(for_each_test).collect(),
            table,
            set_aside: Vec::new(),
            outside_checks: all
                .iter()
                .flat_map(|result| result.series.settings.outside_checks.clone())
                .collect(),
            sustained: first.sustained(),
            requirement: all
                .iter()
                .find_map(|result| result.series.settings.choose.clone()),
            parameters,
            evidence: Vec::new(),
            specimens: Vec::new(),
            implied: Vec::new(),
            categories: Vec::new(),
            left_out,
            stations,
            main_station: USUAL_STATION,
            factors: Vec::new(),
            factors_are_inferred: false,
            series,
            pinned: Vec::new(),
            load_height: first.settings.trends.load_height,
            system: first.system,
            simulated: all.iter().any(|result| result.is_simulated()),
        };
        pool.take_specimens()?;
        pool.set_aside = pool.specimens_of(&unusable)?;
        pool.main_station = first
            .settings
            .trends
            .at
            .unwrap_or_else(|| pool.nearest_station_with_results());
        pool.choose_factors(all, &places);
        pool.drop_implied_factors();
        Ok(pool)
    }

    /// Posts that held and posts that did not are never fitted together. Only where none held are the others fitted.
    fn take_specimens(&mut self) -> Result<()> {
        self.evidence = self.specimens_of(&self.table)?;
        let failure = usual_outcome(self.evidence.iter().map(|specimen| specimen.test.as_ref()))
            .filter(|outcome| outcome.is_failure());
        self.specimens = self.evidence.clone();
        self.specimens.retain(|specimen| {
            specimen.test.has_sound_results() && specimen.test.failure() == failure
        });
        if failure.is_some() {
            let fitted: HashSet<&String> =
                self.specimens.iter().map(|specimen| &specimen.id).collect();
            self.left_out.retain(|out| !fitted.contains(&out.test));
        }
        let is_category = |(index, parameter): (usize, &Parameter)| {
            parameter.is_category(self.evidence.iter().map(|specimen| &specimen.values[index]))
        };
        self.categories = self
            .parameters
            .iter()
            .enumerate()
            .map(is_category)
            .collect();
        Ok(())
    }

    fn drop_implied_factors(&mut self) {
        let rows = Vec::from_iter(self.evidence.iter().map(|specimen| &specimen.values[..]));
        self.implied = factors::take_implied(&mut self.factors, &rows);
    }

    /// One matrix may hold several series, in a column of that name.
    pub fn is_series(&self, index: usize) -> bool {
        self.find("series") == Some(index) && self.parameters[index].unit.is_none()
    }

    pub fn is_category(&self, index: usize) -> bool {
        self.categories[index]
    }

    /// The name of a category's value, such as "weak" or "90 deg". `None` for any other parameter.
    pub fn level(&self, index: usize, values: &[Option<Value>]) -> Option<String> {
        let parameter = &self.parameters[index];
        match values[index].as_ref().filter(|_| self.is_category(index))? {
            Value::Text(text) => Some(text.clone()),
            Value::Number(number) => Some(
                parameter
                    .shown(self.system)
                    .brief(*number)
                    .trim_end()
                    .into(),
            ),
        }
    }

    /// As [`Self::parameter`], for one that is to explain the force.
    pub fn factor(&self, name: &str) -> Result<usize> {
        let index = self.parameter(name)?;
        if self.parameters[index].is_outcome() {
            return Err(Error::usage(
                format!(
                    "{} says how a test ended, which is a result and not a factor",
                    quoted(self.name(index))
                ),
                "Leave it out",
            ));
        }
        Ok(index)
    }

    fn specimens_of(&self, table: &PoolTable) -> Result<Vec<Specimen>> {
        let mut specimens = Vec::new();
        for row in table.rows().map_err(table_fault)? {
            let (id, test) = self.tests[row.test].clone();
            specimens.push(Specimen {
                id,
                test,
                values: row.values,
                sustained: self.own_sustained[row.test],
            });
        }
        Ok(specimens)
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

    fn choose_factors(&mut self, all: &[&SeriesResult], places: &[Vec<Option<usize>>]) {
        self.factors_are_inferred = all
            .iter()
            .all(|result| result.series.settings.factors.is_none());
        if !self.factors_are_inferred {
            let names = all
                .iter()
                .flat_map(|result| result.series.settings.factors.iter().flatten());
            for name in names {
                if let Some(index) = self.find(name)
                    && !self.factors.contains(&index)
                    && !self.parameters[index].is_outcome()
                {
                    self.factors.push(index);
                }
            }
        } else if let [only] = all {
            self.factors = only
                .factors
                .iter()
                .filter_map(|factor| places[0][*factor])
                .filter(|index| *index > SPEED)
                .collect();
        } else {
            // Together, series may vary what none of them varies alone.
            const FIRST: usize = SPEED + 1;
            let end = self.series.unwrap_or(self.parameters.len());
            let [held, all] = [&self.specimens, &self.evidence].map(|tests| {
                Vec::from_iter(tests.iter().map(|specimen| &specimen.values[FIRST..end]))
            });
            let inferred = factors::infer(&self.parameters[FIRST..end], &held, &all);
            self.factors = inferred.into_iter().map(|index| index + FIRST).collect();
        }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        find(&self.parameters, name)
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

    pub fn load_height_column(&self) -> Option<usize> {
        self.quantity(&["load height", "impact height"], Kind::Length)
    }

    pub fn parameter(&self, name: &str) -> Result<usize> {
        let names = self
            .parameters
            .iter()
            .map(|parameter| parameter.name.as_str());
        if self.find(name).is_none() && name.trim().eq_ignore_ascii_case("series") {
            return Err(Error::usage(
                "there is only one series, so it cannot be set against another",
                "Name two or more series",
            ));
        }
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
        is_near(a, b, self.tolerance(index))
    }

    /// `width=6in` or `soil=weak`.
    pub fn setting(&self, text: &str) -> Result<(usize, Value)> {
        let (name, value) = text.split_once('=').ok_or_else(|| {
            Error::usage(
                format!("{} gives no value", quoted(text)),
                "Write it like width=6in or soil=weak",
            )
        })?;
        let index = self.parameter(name)?;
        let value = value.trim();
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

    /// With only the tests that meet the conditions. Several values for one parameter are alternatives.
    pub fn restricted(mut self, settings: &[String]) -> Result<Self> {
        if settings.is_empty() {
            return Ok(self);
        }
        let mut conditions: Vec<Condition> = Vec::new();
        for text in settings {
            let (parameter, value) = self.setting(text)?;
            match conditions
                .iter_mut()
                .find(|known| known.parameter == parameter)
            {
                Some(known) => known.any_of.push(value),
                None => conditions.push(Condition {
                    parameter,
                    any_of: vec![value],
                    tolerance: self.tolerance(parameter),
                }),
            }
        }
        for condition in &conditions {
            self.table = self.table.meeting(condition).map_err(table_fault)?;
            self.whole = self.whole.meeting(condition).map_err(table_fault)?;
            self.pinned.push(condition.parameter);
        }
        self.meets_conditions.fill(false);
        let mut ids = HashSet::new();
        for row in self.whole.rows().map_err(table_fault)? {
            self.meets_conditions[row.test] = true;
            ids.insert(&self.tests[row.test].0);
        }
        self.left_out.retain(|out| ids.contains(&out.test));
        self.take_specimens()?;
        if self.evidence.is_empty() {
            return Err(Error::new(
                format!("no usable test has {}", settings.join(" and ")),
                "Loosen the condition",
            ));
        }
        Ok(self)
    }

    /// Blank names are passed over.
    pub fn parameters_named(&self, names: &[String]) -> Result<Vec<usize>> {
        names
            .iter()
            .filter(|name| !name.trim().is_empty())
            .map(|name| self.factor(name))
            .collect()
    }

    pub fn varying_factors(&self) -> Vec<usize> {
        self.factors
            .iter()
            .copied()
            .filter(|index| self.varies(*index))
            .collect()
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
            Value::Text(text) => self.parameters[index].levels.place(text).unwrap_or(0) as f64,
        }
    }
}

pub fn is_same_level(a: Option<&Value>, b: Option<&Value>) -> bool {
    is_near(a, b, SAME_VALUE)
}

fn is_near(a: Option<&Value>, b: Option<&Value>, tolerance: f64) -> bool {
    match (a, b) {
        (Some(Value::Number(a)), Some(Value::Number(b))) => {
            (a - b).abs() <= tolerance * a.abs().max(b.abs())
        }
        _ => a == b,
    }
}

fn check_distinct(all: &[&SeriesResult]) -> Result<()> {
    for (index, result) in all.iter().enumerate() {
        result
            .series
            .check_not_among(all[..index].iter().map(|earlier| &earlier.series))?;
    }
    Ok(())
}

fn table_fault(error: PolarsError) -> Error {
    Error::internal("the table of tests", error)
}
