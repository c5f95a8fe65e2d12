//! The stages of `run`, in order and in parallel over tests. Only what has changed is made again.

mod changes;
mod data;
mod reports;
pub mod watch;

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

pub use changes::{Change, HeadlineKey, Moved};

use crate::error::{Error, Result};
use crate::files::safe_names;
use crate::report::pages::index::Card;
use crate::results::SeriesResult;
use crate::series::Series;
use crate::series::workspace::{self, PROCESSED, REPORTS};
use crate::store::ledger::Store;
use crate::units::System;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub force: bool,
    pub only_data: bool,
    pub units: Option<System>,
}

/// Is told how far a run has come.
pub trait Progress: Sync {
    /// Another run holds the workspace.
    fn waiting(&self) {}
    fn expect_steps(&self, _total: u64) {}
    fn advance(&self, _steps: u64) {}
}

pub struct Run {
    pub series: Vec<SeriesRun>,
    /// Outputs that could not be written or removed.
    pub failures: Vec<Error>,
}

pub struct SeriesRun {
    pub name: String,
    pub result: Result<SeriesResult>,
    /// Tests that were reduced in this run, and tests that were found unchanged.
    pub reduced: usize,
    pub unchanged: usize,
    pub changes: Vec<Change>,
}

impl Run {
    pub fn all_went_well(&self) -> bool {
        let is_whole = |series: &SeriesRun| {
            series
                .result
                .as_ref()
                .is_ok_and(|result| result.tests.iter().all(|test| test.is_complete()))
        };
        self.failures.is_empty() && self.series.iter().all(is_whole)
    }
}

struct Context<'a> {
    workspace: &'a Path,
    options: Options,
    processed: Store,
    /// `None` with `--only-data`.
    reports: Option<Store>,
    progress: &'a dyn Progress,
    failures: Mutex<Vec<Error>>,
}

impl Context<'_> {
    /// One output that cannot be written does not stop the others.
    fn note(&self, outcome: Result<()>) {
        self.failures
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(outcome.err());
    }

    fn is_current(&self, store: &Store, key: &str, fingerprint: &str) -> bool {
        !self.options.force && store.keep(key, fingerprint)
    }

    fn system(&self, series: &Series) -> System {
        self.options.units.unwrap_or(series.system)
    }
}

pub fn run(workspace: &Path, options: Options, progress: &dyn Progress) -> Result<Run> {
    workspace::series_folders(workspace)?;
    let waiting = &|| progress.waiting();
    let processed = Store::open(&workspace.join(PROCESSED), waiting)?;
    let reports = (!options.only_data)
        .then(|| Store::open(&workspace.join(REPORTS), waiting))
        .transpose()?;
    let context = Context {
        workspace,
        options,
        processed,
        reports,
        progress,
        failures: Mutex::default(),
    };
    // Listed again, since the wait for another run may have been long.
    let folders = workspace::series_folders(workspace)?;
    let names: Vec<String> = folders
        .iter()
        .map(|folder| workspace::file_name(folder))
        .collect();
    let loaded: Vec<Result<Series>> = folders
        .par_iter()
        .map(|folder| Series::load(folder).map_err(|error| error.relative_to(workspace)))
        .collect();
    let steps = loaded
        .iter()
        .flatten()
        .map(|series| series.tests.len() as u64)
        .sum::<u64>();
    progress.expect_steps(if options.only_data { steps } else { 2 * steps });

    // One series at a time, so that memory does not grow with the archive.
    let each = loaded.into_iter().zip(safe_names(&names)).zip(names);
    let (series, cards): (Vec<SeriesRun>, Vec<Option<Card>>) = each
        .map(|((series, stem), name)| run_series(&context, series, name, &stem))
        .unzip();
    reports::index(&context, &cards.into_iter().flatten().collect::<Vec<_>>());

    let mut failures = context
        .failures
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    failures.extend(
        std::iter::once(context.processed)
            .chain(context.reports)
            .filter_map(|store| store.close().err()),
    );
    failures.sort_by_key(ToString::to_string);
    Ok(Run { series, failures })
}

fn run_series(
    context: &Context<'_>,
    series: Result<Series>,
    name: String,
    stem: &str,
) -> (SeriesRun, Option<Card>) {
    let mut result = match series {
        Ok(series) => SeriesResult::unmeasured(series),
        Err(error) => {
            let card = reports::failure(context, &name, stem, &error);
            return (
                SeriesRun {
                    name,
                    result: Err(error),
                    reduced: 0,
                    unchanged: 0,
                    changes: Vec::new(),
                },
                card,
            );
        }
    };
    let [reduced, unchanged] = data::measure_all(context, &mut result, stem);
    let changes = data::summarize(context, &mut result, stem);
    let card = reports::series(context, &mut result, stem);
    result
        .tests
        .iter_mut()
        .for_each(|test| (test.curves, test.views) = (None, None));
    (
        SeriesRun {
            name,
            result: Ok(result),
            reduced,
            unchanged,
            changes,
        },
        card,
    )
}

/// The same files, inside a folder.
fn inside(folder: &str, outputs: crate::files::Outputs) -> crate::files::Outputs {
    outputs
        .into_iter()
        .map(|(name, bytes)| (format!("{folder}/{name}"), bytes))
        .collect()
}
