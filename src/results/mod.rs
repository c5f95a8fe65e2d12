//! The one result model behind every output: what became of each test of a series.

mod checks;
mod group;
mod json;
mod measure;
pub mod table;

use rayon::prelude::*;

pub use group::{Group, MeanCurve};
pub use measure::{Measured, Measurement, measure};

use crate::assess::soil::Qualification;
use crate::error::Error;
use crate::files::safe_names;
use crate::reduce::{Curves, Reduction, Station, Views};
use crate::series::{Check, Plan, Series, Status};
use crate::warning::{Code, Warning};

#[derive(Debug, Default)]
pub struct TestResult {
    pub plan: Plan,
    /// The name of its files.
    pub stem: String,
    pub measured: Option<Measured>,
    /// These two are loaded only when something is to be made from them.
    pub curves: Option<Curves>,
    pub views: Option<Views>,
    pub error: Option<Error>,
    pub warnings: Vec<Warning>,
    pub simulated: bool,
}

#[derive(Debug)]
pub struct SeriesResult {
    pub series: Series,
    pub tests: Vec<TestResult>,
}

impl TestResult {
    pub fn new(series: &Series, plan: &Plan, stem: String) -> Self {
        let lacks_recording = plan.recorders.is_empty()
            && plan.status == Status::Ok
            && plan.error.is_none()
            && (plan.simulation.is_some() || plan.checks.contains(&Check::Risk));
        let warnings = lacks_recording.then(|| Warning::new(Code::NotDone, "Occupant risk and validation need a recording, which this test lacks. Add it, or clear the request.")).into_iter().collect();
        Self {
            warnings,
            plan: plan.clone(),
            stem,
            error: plan.error.clone(),
            simulated: series.settings.simulated,
            ..Self::default()
        }
    }

    pub fn needs_measuring(&self) -> bool {
        self.error.is_none() && !self.plan.recorders.is_empty()
    }

    pub fn accept(&mut self, measured: Measured) {
        self.warnings = [
            &measured.recorders[0].result.warnings[..],
            &measured.warnings,
        ]
        .concat();
        if self.plan.published.is_some() {
            self.warnings.push(Warning::new(Code::Matrix, "The matrix gives results for this test, but those of its recording are reported. Delete one or the other."));
        }
        self.simulated |= measured.recorders[0].result.simulated;
        self.measured = Some(measured);
    }

    /// A test that is kept out of trends needs no recording, so a bad one does not fail it.
    pub fn settle(&mut self, outcome: Result<Measurement, Error>) {
        match outcome {
            Ok(Measurement {
                measured,
                curves,
                views,
            }) => {
                self.accept(measured);
                (self.curves, self.views) = (Some(curves), views);
            }
            Err(error) if self.plan.status == Status::Ok => self.error = Some(error),
            Err(error) => self.warnings.push(Warning::new(
                Code::NotDone,
                format!("Its recording was not reduced: {}.", error.cause()),
            )),
        }
    }

    pub fn reduction(&self) -> Option<&Reduction> {
        self.measured
            .as_ref()
            .map(|measured| &measured.recorders[0].result)
    }

    fn published(&self) -> Option<&crate::series::Published> {
        self.plan
            .published
            .as_ref()
            .filter(|_| self.error.is_none() && self.measured.is_none())
    }

    /// Empty for a test with no results.
    pub fn stations(&self) -> &[Station] {
        self.reduction()
            .map(|result| &result.stations[..])
            .or(self.published().map(|given| &given.stations[..]))
            .unwrap_or(&[])
    }

    pub fn station(&self, index: usize) -> Station {
        self.stations().get(index).cloned().unwrap_or_default()
    }

    pub fn mass(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.mass_kg)
            .or(self.plan.mass)
    }

    pub fn speed(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.impact_speed_m_s)
            .or(self.plan.speed)
    }

    pub fn peak_force(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.peak_force_n)
            .or_else(|| self.published()?.peak_force)
    }

    pub fn max_deflection(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.max_deflection_m)
            .or_else(|| self.published()?.max_deflection)
    }

    pub fn energy(&self) -> Option<f64> {
        self.reduction()
            .map(|result| result.energy_j)
            .or_else(|| self.published()?.energy)
    }

    pub fn soil(&self, series: &Series) -> Option<Qualification> {
        let is_asked = self.plan.checks.contains(&Check::Soil) && self.error.is_none();
        self.measured.as_ref().map_or_else(
            || is_asked.then(|| series.settings.soil.on_stations(self.stations())),
            |measured| measured.soil.clone(),
        )
    }

    pub fn status(&self) -> Status {
        if self.error.is_some() {
            Status::Failed
        } else {
            self.plan.status
        }
    }

    /// Whether all that its row asks for was done.
    pub fn is_complete(&self) -> bool {
        self.error.is_none()
            && (self.plan.status != Status::Ok
                || self
                    .warnings
                    .iter()
                    .all(|warning| warning.code != Code::NotDone))
    }

    /// Whether it counts in groups, pairs and trends.
    pub fn is_usable(&self) -> bool {
        self.error.is_none() && self.plan.status == Status::Ok
    }
}

impl SeriesResult {
    /// Each test as the matrix gives it, before any recording is read.
    pub fn unmeasured(series: Series) -> Self {
        let stems = safe_names(&series.tests.iter().map(|plan| &plan.id).collect::<Vec<_>>());
        let tests = series
            .tests
            .iter()
            .zip(stems)
            .map(|(plan, stem)| TestResult::new(&series, plan, stem))
            .collect();
        Self { series, tests }
    }

    /// Reduces every test, and stores nothing.
    pub fn in_memory(series: Series) -> Self {
        let mut result = Self::unmeasured(series);
        let pending = result
            .tests
            .par_iter_mut()
            .filter(|test| test.needs_measuring());
        pending.for_each(|test| test.settle(measure(&result.series, &test.plan, false)));
        result
    }

    pub fn is_simulated(&self) -> bool {
        self.series.settings.simulated || self.tests.iter().any(|test| test.simulated)
    }
}
