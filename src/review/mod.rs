//! The workbench of `bogie review`: a page on this computer, on which picks are checked by eye.
//!
//! The page only draws. Every number on it comes from the same reduction as those of `run`.

mod case;
mod guard;
mod listing;
mod refresh;
mod saving;
mod server;
mod traces;
mod view;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Deserialize;
use serde_json::Value;

pub use saving::accept;
pub use server::Server;

use crate::error::{Error, Result};
use crate::series::{Marks, SeriesPlan, workspace};
use crate::text::quoted;
use crate::units::System;
use case::OpenTest;
use listing::Listing;
use refresh::Refresher;

pub struct Workbench {
    workspace: PathBuf,
    units: Option<System>,
    /// Whose name a save carries, unless the page gives another.
    reviewer: String,
    listing: Mutex<Listing>,
    /// One test at a time is held in memory.
    open: Mutex<Option<OpenTest>>,
    reports: Refresher,
}

/// A request names a test, and never a path.
#[derive(Clone, PartialEq, Deserialize)]
struct TestName {
    series: String,
    test: String,
}

/// One of a test's recorders, with the marks that the page has on it.
#[derive(Deserialize)]
struct Attempt {
    #[serde(flatten)]
    name: TestName,
    /// The hash of the recording that the page shows.
    blake3: String,
    recorder: usize,
    marks: Marks,
    /// The page's marks on all the recorders; by default the saved ones.
    #[serde(default)]
    all_marks: Vec<Marks>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workbench {
    pub fn new(workspace: &Path, units: Option<System>, reviewer: String) -> Result<Self> {
        workspace::series_folders(workspace)?;
        Ok(Self {
            workspace: workspace.into(),
            units,
            reviewer,
            listing: Mutex::default(),
            open: Mutex::default(),
            reports: Refresher::start(workspace.into(), units),
        })
    }

    fn tests(&self) -> Result<Value> {
        let mut list = locked(&self.listing).refreshed(&self.workspace, self.units)?;
        list["reviewer"] = self.reviewer.as_str().into();
        Ok(list)
    }

    /// Reads the test afresh.
    fn open(&self, name: &TestName) -> Result<Value> {
        let mut open = locked(&self.open);
        *open = None;
        let case = open.insert(OpenTest::open(
            name,
            series_named(&self.workspace, &name.series)?,
        )?);
        Ok(view::of_case(case, self.units))
    }

    /// Another window may have opened another test meanwhile.
    fn with_case<T>(
        &self,
        attempt: &Attempt,
        work: impl FnOnce(&mut OpenTest) -> Result<T>,
    ) -> Result<T> {
        let mut open = locked(&self.open);
        let case = match open.take().filter(|case| case.name == attempt.name) {
            Some(case) => case,
            None => OpenTest::open(
                &attempt.name,
                series_named(&self.workspace, &attempt.name.series)?,
            )?,
        };
        let case = open.insert(case);
        match case.hashes.get(attempt.recorder) {
            Some(hash) if *hash == attempt.blake3 => work(case),
            _ => Err(recording_changed()),
        }
    }

    fn reduce(&self, attempt: &Attempt) -> Result<Value> {
        self.with_case(attempt, |case| {
            let mut marks = case.saved_marks();
            if attempt.all_marks.len() == marks.len() {
                marks.clone_from(&attempt.all_marks);
            }
            marks[attempt.recorder] = attempt.marks.clone();
            Ok(view::of_attempt(case, attempt.recorder, &marks))
        })
    }
}

fn series_named(root: &Path, name: &str) -> Result<SeriesPlan> {
    let folders = workspace::series_folders(root)?;
    let folder = folders
        .iter()
        .find(|folder| workspace::file_name(folder) == name);
    SeriesPlan::load(folder.ok_or_else(|| gone("series", name))?)
}

fn gone(what: &str, name: &str) -> Error {
    Error::new(
        format!("the workspace has no {what} {}", quoted(name)),
        "Load the page again",
    )
}

fn recording_changed() -> Error {
    Error::new(
        "the recording has changed since it was shown",
        "Open the test again",
    )
}
