//! The one result model behind every output: what became of each test of a series.

pub mod borrowed;
mod checks;
pub mod factors;
mod gate;
mod group;
mod job;
mod json;
mod measure;
mod outcome;
mod review;
pub mod table;
mod takes;
mod test;
mod test_table;

use std::sync::Arc;

use rayon::prelude::*;

pub use gate::LeftOut;
pub use group::{Group, MeanCurve, usual_outcome};
pub use job::MeasuringJob;
pub use measure::{Measured, Measurement, Recorded, SheetViews, Wanted, measure};
pub use review::Unmarked;
pub use takes::{Kept, Takes};
pub use test::TestResult;
pub use test_table::{MASS_COLUMN, SPEED_COLUMN, TestTable};

use crate::error::{Error, Result};
use crate::series::SeriesPlan;
use crate::warning::Warning;

/// Built once, and never changed.
#[derive(Debug)]
pub struct SeriesResult {
    pub series: SeriesPlan,
    pub tests: Vec<Arc<TestResult>>,
    pub table: TestTable,
    pub groups: Vec<Group>,
    /// Those of the matrix, and those that only the results show.
    pub warnings: Vec<Warning>,
    /// The parameters that the series set out to vary.
    pub factors: Vec<usize>,
}

impl SeriesResult {
    /// `measurings` has an item for each test, which is `None` if it had nothing to measure.
    pub fn new(series: SeriesPlan, measurings: Vec<Option<Result<Measurement>>>) -> Result<Self> {
        let mut tests = Vec::new();
        for ((plan, stem), measuring) in series.tests.iter().zip(series.stems()).zip(measurings) {
            tests.push(Arc::new(TestResult::new(&series, plan, stem, measuring)));
        }
        Self::of_tests(series, tests)
    }

    /// `kept` has an item for each test.
    pub fn only(&self, kept: &[bool]) -> Result<Self> {
        let tests = self.tests.iter().zip(kept).filter(|(_, is_kept)| **is_kept);
        let tests = Vec::from_iter(tests.map(|(test, _)| test.clone()));
        let mut series = self.series.clone();
        series.tests = tests.iter().map(|test| test.plan.clone()).collect();
        Self::of_tests(series, tests)
    }

    fn of_tests(series: SeriesPlan, tests: Vec<Arc<TestResult>>) -> Result<Self> {
        let table = TestTable::of(&series, &tests)?;
        let groups = group::all(&series, &tests, &table)
            .map_err(|error| Error::internal("the groups' means", error))?;
        Ok(Self {
            factors: factors::of_series(&series, &tests),
            warnings: [
                series.warnings.clone(),
                factors::limit_reached(&series, &tests),
            ]
            .concat(),
            series,
            tests,
            table,
            groups,
        })
    }

    /// Reduces every test, and stores nothing.
    pub fn in_memory(series: SeriesPlan, wanted: Wanted) -> Result<Self> {
        let measurings = series
            .tests
            .par_iter()
            .map(|plan| Some(measure(&MeasuringJob::of(&series, plan)?, wanted)))
            .collect();
        Self::new(series, measurings)
    }

    /// For a caller that can use no result unless it has them all.
    pub fn unless_a_test_failed(self) -> Result<Self> {
        match self.tests.iter().find_map(|test| test.error.clone()) {
            Some(error) => Err(error),
            None => Ok(self),
        }
    }

    /// The curves are most of the memory, and a workspace may hold many series.
    pub fn without_curves(self) -> Self {
        let numbers = |test| {
            Arc::new(TestResult {
                curves: None,
                views: None,
                ..Arc::unwrap_or_clone(test)
            })
        };
        Self {
            tests: self.tests.into_iter().map(numbers).collect(),
            ..self
        }
    }

    /// The factors, without any that follows from another.
    pub fn independent_factors(&self) -> Vec<usize> {
        let evidence = self.tests.iter().filter(|test| test.is_evidence());
        let mut independent = self.factors.clone();
        factors::take_implied(
            &mut independent,
            &Vec::from_iter(evidence.map(|test| &test.plan.values[..])),
        );
        independent
    }

    /// The tests that the gate holds back.
    pub fn held_back(&self) -> Vec<LeftOut> {
        self.tests
            .iter()
            .filter_map(|test| test.held_back())
            .collect()
    }

    pub fn has_lost_a_test(&self) -> bool {
        self.tests.iter().any(|test| test.is_lost())
    }

    pub fn is_simulated(&self) -> bool {
        self.series.settings.simulated || self.tests.iter().any(|test| test.simulated)
    }
}
