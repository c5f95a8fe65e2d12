//! A series of tests, reduced in memory.

use std::path::Path;

use crate::error::{Error, Result};
use crate::reduce::Curves;
use crate::results::{SeriesResult, TestResult, Wanted};
use crate::series::SeriesPlan;
use crate::warning::Warning;

/// The tests of one matrix, each with its results.
#[derive(Debug)]
pub struct Series(pub(super) SeriesResult);

impl Series {
    /// Reads a series' folder or a matrix file, and reduces every recording. Nothing is written.
    ///
    /// A test that cannot be reduced does not fail the series: it holds its own
    /// [`error`](TestResult::error).
    ///
    /// ```
    /// let series = bogie::Series::load("raw/p3g")?;
    /// let yielded = series.tests().filter(|test| test.status() == bogie::Status::Yielded);
    /// assert_eq!(yielded.count(), 2);
    /// # Ok::<(), bogie::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let plan = SeriesPlan::load(path.as_ref())?;
        SeriesResult::in_memory(plan, Wanted::Numbers).map(Self)
    }

    /// That of its folder, or of its matrix file.
    pub fn name(&self) -> &str {
        &self.0.series.name
    }

    /// In the matrix's order.
    pub fn tests(&self) -> impl Iterator<Item = &TestResult> {
        self.0.tests.iter().map(AsRef::as_ref)
    }

    /// Doubts about the matrix as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// Whether any of its tests is simulated.
    pub fn is_simulated(&self) -> bool {
        self.0.is_simulated()
    }
}

impl TestResult {
    /// As the matrix gives it.
    pub fn id(&self) -> &str {
        &self.plan.id
    }

    /// Why it failed, if it did.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// Doubts about its results.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// `None` for a test with no recording, and for the tests of a [`Run`](crate::Run).
    pub fn curves(&self) -> Option<&Curves> {
        self.curves.as_ref()
    }
}
