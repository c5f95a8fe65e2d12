//! The test that is on the bench, with its recordings kept in memory so that a drag is answered at once.

use std::sync::Arc;

use super::{TestName, gone};
use crate::error::{Error, Result};
use crate::ingest::source::Files;
use crate::reduce::evidence::{RecorderOutcome, Weighed};
use crate::reduce::{Reduced, Reduction, Setup, Signal};
use crate::results::{Kept, MeasuringJob, Takes};
use crate::series::review::{self, Decision};
use crate::series::{Marks, SeriesPlan, TestPlan, calibration, signature};
use crate::store::ledger::fingerprint;
use crate::warning::Warning;

pub struct OpenTest {
    pub name: TestName,
    pub series: SeriesPlan,
    pub plan: TestPlan,
    pub simulated: bool,
    /// This test's tables, as they were when it was opened.
    pub decisions: Vec<Decision>,
    /// Of each recorder's recording.
    pub hashes: Vec<String>,
    /// Of every input but the marks.
    pub inputs: String,
    pub takes: Takes,
    /// Each recorder's result with the saved marks, by which their clocks are lined up.
    pub saved: Vec<Option<Reduction>>,
    /// With the saved marks.
    pub reported: usize,
}

impl OpenTest {
    pub fn open(name: &TestName, series: SeriesPlan) -> Result<Self> {
        let mut decisions = review::read(&series.folder)?;
        decisions.retain(|decision| decision.test == name.test);
        let plan = series
            .tests
            .iter()
            .find(|plan| plan.id == name.test)
            .cloned();
        let plan = plan.ok_or_else(|| gone("test", &name.test))?;
        // Hashed first, so that a change in between makes the review stale and not wrong.
        let hash = |file| review::recording_hash(file).unwrap_or_default();
        let hashes = plan
            .recorders
            .iter()
            .map(|recorder| hash(&recorder.file))
            .collect();
        let inputs = fingerprint(&signature::inputs(
            &plan,
            &vec![Marks::default(); plan.recorders.len()],
        ));
        let takes = Takes::read(&job(&series, &plan)?, &Files::default(), Kept::Whole);
        let mut recordings = takes.recorders.iter().flat_map(|take| &take.recording);
        let mut case = Self {
            name: name.clone(),
            simulated: series.settings.simulated || recordings.any(|recording| recording.simulated),
            saved: vec![None; plan.recorders.len()],
            reported: 0,
            series,
            plan,
            decisions,
            hashes,
            inputs,
            takes,
        };
        if let Ok(weighed) = case.weigh(&case.saved_marks(), None) {
            let result =
                |outcome: &Result<RecorderOutcome>| Some(outcome.as_ref().ok()?.result().clone());
            case.saved = weighed.recorders.iter().map(result).collect();
            case.reported = weighed.reported;
        }
        if let Some(sign_off) = &mut case.plan.sign_off {
            let lapse = sign_off.check(case.saved[case.reported].as_ref());
            case.plan.warnings.extend(lapse);
        }
        Ok(case)
    }

    /// Changes with its tables, and with its inputs.
    pub fn revision(&self, decisions: &[Decision]) -> String {
        format!("{}-{}", fingerprint(&decisions), self.inputs)
    }

    pub fn is_accepted(&self) -> bool {
        self.plan
            .sign_off
            .as_ref()
            .is_some_and(|sign_off| sign_off.accepted)
    }

    /// Those that no mark can change.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.plan.warnings.clone();
        for (plan, take) in self.plan.recorders.iter().zip(&self.takes.recorders) {
            let stated = take
                .recording
                .as_ref()
                .ok()
                .and_then(|recording| recording.test_id.as_deref());
            warnings.extend(self.series.other_test(&self.plan.id, &plan.label(), stated));
        }
        if let Some(result) = self.saved[self.reported]
            .as_ref()
            .filter(|_| !self.series.settings.instruments.is_empty())
        {
            warnings.extend(calibration::warnings(result, self.plan.date.as_deref()));
        }
        warnings
    }

    pub fn saved_marks(&self) -> Vec<Marks> {
        self.plan
            .recorders
            .iter()
            .map(|recorder| recorder.marks.clone())
            .collect()
    }

    /// `marks` has an item for each recorder. `instead` is reported in place of the one that would be.
    pub fn weigh(&mut self, marks: &[Marks], instead: Option<usize>) -> Result<Weighed> {
        let job = job(&self.series, &self.plan)?;
        self.takes
            .weigh(&job, marks, instead.or(job.named_by(marks)))
    }

    /// The test as it would be if this recorder were reported.
    pub fn reduce(&mut self, place: usize, marks: &[Marks]) -> Result<Reduced> {
        Ok(self.weigh(marks, Some(place))?.test)
    }

    pub fn setup(&self, place: usize, marks: &Marks) -> Setup {
        marks.under(&self.plan.recorders[place].setup)
    }

    pub fn signal(&mut self, place: usize, marks: &Marks) -> Option<Arc<Signal>> {
        let setup = self.setup(place, marks);
        self.takes.recorders[place].signal(&setup)
    }
}

fn job<'a>(series: &'a SeriesPlan, plan: &'a TestPlan) -> Result<MeasuringJob<'a>> {
    MeasuringJob::of(series, plan).ok_or_else(|| match &plan.error {
        Some(error) => error.by_file_name(),
        None => Error::new("this test has no recording", "Choose another test"),
    })
}
