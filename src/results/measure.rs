//! Reads and reduces the recordings of one test.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::checks::{self, Checked};
use super::{MeasuringJob, Unmarked};
use crate::assess::soil::Qualification;
use crate::error::Result;
use crate::ingest::{self, source::Files};
use crate::reduce::{self, Curves, Reduced, Reduction, Setup, Views};
use crate::series::{Check, Input, RecorderPlan, workspace};
use crate::text::quoted;
use crate::warning::{Code, Warning};

/// What is stored of a test between runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measured {
    /// Never empty; the first is reported.
    pub recorders: Vec<Recorded>,
    pub inputs: Vec<Input>,
    pub warnings: Vec<Warning>,
    pub soil: Option<Qualification>,
    pub checked: Checked,
    /// For a test with marks, if it can be reduced without them.
    #[serde(default)]
    pub unmarked: Option<Unmarked>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    pub recorder: Option<String>,
    pub file: String,
    pub result: Reduction,
}

pub struct Measurement {
    pub measured: Measured,
    /// A stored result has these two only once something is to be made from them.
    pub curves: Option<Curves>,
    pub views: Option<Views>,
}

/// Whether the thinned views that a test's sheet draws are made too.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Numbers,
    NumbersAndViews,
}

pub fn measure(job: &MeasuringJob<'_>, wanted: Wanted) -> Result<Measurement> {
    let files = Files::default();
    let main = &job.recorders[0];
    let first = reduce_one(main, &main.marks.under(&main.setup), &files)?;
    let mut unmarked = None;
    if !main.marks.used_under(&main.setup).is_empty() {
        let automatic = reduce_one(main, &main.setup, &files).ok();
        unmarked = automatic.map(|reduced| Unmarked::from(&reduced.result));
    }
    let mut recorders = vec![recorded(job, main, first.result.clone())];
    let mut warnings = Vec::new();

    for other in &job.recorders[1..] {
        let name = quoted(other.name.as_deref().unwrap_or(""));
        let setup = completed(&other.marks.under(&other.setup), &main.setup, &first.result);
        match reduce_one(other, &setup, &files) {
            Ok(Reduced { result, .. }) => {
                warnings.extend(reduce::recorders_disagree(&first.result, &result, &name));
                recorders.push(recorded(job, other, result));
            }
            Err(error) => {
                let message = format!(
                    "Recorder {name} could not be reduced, so the first is unchecked: {}",
                    error.relative_to(job.folder)
                );
                warnings.push(Warning::new(Code::NotDone, message));
            }
        }
    }

    let mut soil = None;
    if job.checks.contains(&Check::Soil) {
        soil = Some(job.soil.on_curves(&first.curves));
    }
    let checked = checks::run(job, &first.result, &files, &mut warnings);
    let inputs = files
        .hashes()
        .into_iter()
        .map(|(path, blake3)| Input {
            file: workspace::relative(job.folder, &path),
            blake3,
        })
        .collect();
    Ok(Measurement {
        measured: Measured {
            recorders,
            inputs,
            warnings,
            soil,
            checked,
            unmarked,
        },
        views: match wanted {
            Wanted::Numbers => None,
            Wanted::NumbersAndViews => Some(first.views()),
        },
        curves: Some(first.curves),
    })
}

fn recorded(job: &MeasuringJob<'_>, recorder: &RecorderPlan, mut result: Reduction) -> Recorded {
    result.simulated |= job.simulated;
    Recorded {
        recorder: recorder.name.clone(),
        file: workspace::relative(job.folder, &recorder.file),
        result,
    }
}

/// A further recorder rides on the same bogie, so it takes what it lacks from the first.
pub fn completed(own: &Setup, main: &Setup, first: &Reduction) -> Setup {
    let mut setup = own.clone();
    setup.mass_kg.get_or_insert(first.mass_kg);
    if setup.end_s.is_none() {
        setup.duration_s = setup.duration_s.or(main.duration_s);
    }
    if setup.speed_m_s.is_none() {
        setup.speed_m_s = Some(first.impact_speed_m_s);
        setup.trap_channel = None;
        setup.trap_spacing_m = None;
    }
    setup
}

fn reduce_one(recorder: &RecorderPlan, setup: &Setup, files: &Files) -> Result<Reduced> {
    let mut own = setup.clone();
    if recorder.trap_file.is_some() {
        own.trap_channel = None;
    }
    check_present(&recorder.file)?;
    let recording = ingest::read_needed(&recorder.file, files, &|head| {
        reduce::select::needs(head, &own)
    })?;
    let mut trap = None;
    if let Some(path) = &recorder.trap_file {
        check_present(path)?;
        trap = Some(ingest::read_all(path, files)?);
    }
    let mut reduced = reduce::reduce(&recording, trap.as_ref(), setup);
    // A refusal must rest on whole channels, not on a glance at them.
    if reduced.is_err() && recording.channels.len() > 1 {
        let whole = ingest::read_all(&recorder.file, files)?;
        reduced = reduce::reduce(&whole, trap.as_ref(), setup);
    }
    reduced.map_err(|error| error.in_file(&recorder.file))
}

pub fn check_present(path: &Path) -> Result<()> {
    if path.exists() {
        Ok(())
    } else {
        Err(workspace::missing_file(path))
    }
}
