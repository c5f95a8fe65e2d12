//! A whole workspace, from `raw/` to `processed/` and `reports/`.

use std::path::Path;

use super::Series;
use crate::error::{Error, Result};
use crate::pipeline::{self, Options, Unwatched};
use crate::warning::Warning;

/// How [`run`] works. By default it makes what has changed, reports too.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// Redo everything, changed or not.
    pub force: bool,
    /// Write `processed/` only, and leave `reports/` as it is.
    pub only_data: bool,
}

/// What [`run`] did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// The series that could be read. Their curves are in `processed/`, and not held here.
    pub series: Vec<Series>,
    /// The series that could not be read, and the outputs that could not be written.
    pub errors: Vec<Error>,
    /// About the workspace: files that were set aside, and recordings that lie outside `raw/`.
    pub warnings: Vec<Warning>,
    /// Every test was reduced, every check was made, and every file was written.
    pub is_complete: bool,
    /// How many tests were reduced in this run.
    pub reduced: usize,
    /// How many were found unchanged.
    pub unchanged: usize,
}

/// Reduces every series in a workspace's `raw/`, and writes `processed/` and `reports/`. It waits
/// while another run is using the workspace.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let workspace = folder.path();
/// # std::fs::create_dir_all(workspace.join("raw/p3g")).unwrap();
/// # std::fs::copy("raw/p3g/tests.csv", workspace.join("raw/p3g/tests.csv")).unwrap();
/// let mut options = bogie::RunOptions::default();
/// options.only_data = true;
/// let run = bogie::run(workspace, &options)?;
/// assert!(run.is_complete);
/// assert!(workspace.join("processed/p3g/summary.csv").exists());
/// # Ok::<(), bogie::Error>(())
/// ```
pub fn run(workspace: impl AsRef<Path>, options: &RunOptions) -> Result<Run> {
    let options = Options {
        force: options.force,
        only_data: options.only_data,
        units: None,
    };
    let done = pipeline::run(workspace.as_ref(), options, &Unwatched)?;
    let mut run = Run {
        is_complete: done.all_went_well(),
        series: Vec::new(),
        errors: done.failures,
        warnings: done.warnings,
        reduced: 0,
        unchanged: 0,
    };
    for series in done.series {
        run.reduced += series.counts.reduced;
        run.unchanged += series.counts.unchanged;
        match series.result {
            Ok(result) => run.series.push(Series(result)),
            Err(error) => run.errors.push(error),
        }
    }
    Ok(run)
}
