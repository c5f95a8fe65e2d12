//! Reads and reduces the recordings of one test.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::checks::{self, Checked};
use crate::assess::soil::Qualification;
use crate::error::{Error, Result};
use crate::ingest::{self, source::Files};
use crate::reduce::{self, Curves, Reduced, Reduction, Setup, Views};
use crate::series::{Check, Input, Plan, RecorderPlan, Series, workspace};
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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    pub recorder: Option<String>,
    pub file: String,
    pub result: Reduction,
}

pub struct Measurement {
    pub measured: Measured,
    pub curves: Curves,
    pub views: Option<Views>,
}

/// `plan` has at least one recorder.
pub fn measure(series: &Series, plan: &Plan, with_views: bool) -> Result<Measurement> {
    let files = Files::default();
    let first = reduce_one(&plan.recorders[0], &plan.recorders[0].setup, &files)?;
    let record = |recorder: &RecorderPlan, result: Reduction| {
        let result = Reduction {
            simulated: result.simulated || series.settings.simulated,
            ..result
        };
        Recorded {
            recorder: recorder.name.clone(),
            file: series.relative(&recorder.file),
            result,
        }
    };
    let mut measured = Measured {
        recorders: vec![record(&plan.recorders[0], first.result.clone())],
        inputs: Vec::new(),
        warnings: Vec::new(),
        soil: plan
            .checks
            .contains(&Check::Soil)
            .then(|| series.settings.soil.on_curves(&first.curves)),
        checked: Checked::default(),
    };
    for other in &plan.recorders[1..] {
        let name = quoted(other.name.as_deref().unwrap_or(""));
        let mut setup = other.setup.clone();
        setup.mass.get_or_insert(first.result.mass_kg);
        if setup.end.is_none() {
            setup.duration = setup.duration.or(plan.recorders[0].setup.duration);
        }
        if setup.speed.is_none() {
            (setup.speed, setup.trap_channel, setup.trap_spacing) =
                (Some(first.result.impact_speed_m_s), None, None);
        }
        match reduce_one(other, &setup, &files) {
            Ok(Reduced { result, .. }) => {
                measured
                    .warnings
                    .extend(reduce::recorders_disagree(&first.result, &result, &name));
                measured.recorders.push(record(other, result));
            }
            Err(error) => {
                let message = format!(
                    "Recorder {name} could not be reduced, so the first is unchecked: {}",
                    error.relative_to(&series.folder)
                );
                measured.warnings.push(Warning::new(Code::NotDone, message));
            }
        }
    }
    measured.checked = checks::run(series, plan, &first.result, &files, &mut measured.warnings);
    measured.inputs = files
        .hashes()
        .into_iter()
        .map(|(path, blake3)| Input {
            file: series.relative(&path),
            blake3,
        })
        .collect();
    Ok(Measurement {
        measured,
        views: with_views.then(|| first.views()),
        curves: first.curves,
    })
}

fn reduce_one(recorder: &RecorderPlan, setup: &Setup, files: &Files) -> Result<Reduced> {
    let present = |path: &'_ Path| {
        if path.exists() {
            Ok(())
        } else {
            Err(workspace::missing_file(path))
        }
    };
    let own = Setup {
        trap_channel: setup
            .trap_channel
            .clone()
            .filter(|_| recorder.trap_file.is_none()),
        ..setup.clone()
    };
    present(&recorder.file)?;
    let recording = ingest::read_needed(&recorder.file, files, &|head| {
        reduce::select::needs(head, &own)
    })?;
    let trap = recorder
        .trap_file
        .as_deref()
        .map(|path| present(path).and_then(|()| ingest::read_all(path, files)))
        .transpose()?;
    let mut reduced = reduce::reduce(&recording, trap.as_ref(), setup);
    // A refusal must rest on whole channels, not on a glance at them.
    if reduced.is_err() && recording.channels.len() > 1 {
        let whole = ingest::read_all(&recorder.file, files)?;
        reduced = reduce::reduce(&whole, trap.as_ref(), setup);
    }
    reduced.map_err(|error: Error| error.in_file(&recorder.file))
}
