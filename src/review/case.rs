//! The test that is on the bench, with its recordings kept in memory so that a drag is answered at once.

use std::sync::Arc;

use super::{TestName, gone};
use crate::error::Result;
use crate::ingest::{self, Recording, source::Files};
use crate::reduce::{Reduced, Reduction, Setup, Signal, Surveyed, select};
use crate::results::{check_present, completed};
use crate::series::review::{self, Decision};
use crate::series::{Marks, RecorderPlan, SeriesPlan, TestPlan};
use crate::units::System;

pub struct OpenTest {
    pub name: TestName,
    pub plan: TestPlan,
    pub system: System,
    pub stations: Vec<f64>,
    pub simulated: bool,
    /// This test's tables, as they were when it was opened.
    pub decisions: Vec<Decision>,
    /// One for each recorder.
    pub takes: Vec<Take>,
    /// With its saved marks. Further recorders take what they lack from it.
    first: Option<Reduction>,
}

/// One recorder's recording.
pub struct Take {
    pub blake3: String,
    pub loaded: Result<Loaded>,
    /// The last one that was asked for.
    channel: Option<Prepared>,
    /// Its result with the saved marks, by which the recorders' clocks are lined up.
    pub saved: Option<Reduction>,
}

pub struct Loaded {
    pub recording: Recording,
    trap: Option<Recording>,
}

pub struct Prepared {
    asked_for: Option<String>,
    surveyed: Result<Arc<Surveyed>>,
    /// A channel can be drawn even if it cannot be reduced.
    pub signal: Option<Arc<Signal>>,
}

impl OpenTest {
    pub fn open(name: &TestName, series: SeriesPlan) -> Result<Self> {
        let mut decisions = review::read(&series.folder)?;
        decisions.retain(|decision| decision.test == name.test);
        let plan = series.tests.into_iter().find(|plan| plan.id == name.test);
        let plan = plan.ok_or_else(|| gone("test", &name.test))?;
        if let Some(error) = &plan.error {
            return Err(error.by_file_name());
        }
        let mut case = Self {
            name: name.clone(),
            takes: plan.recorders.iter().map(Take::read).collect(),
            system: series.system,
            stations: series.stations,
            simulated: series.settings.simulated,
            decisions,
            plan,
            first: None,
        };
        for place in 0..case.takes.len() {
            let marks = case.plan.recorders[place].marks.clone();
            let saved = case
                .reduce(place, &marks)
                .ok()
                .map(|reduced| reduced.result);
            let loaded = case.takes[place].loaded.as_ref();
            case.simulated |= loaded.is_ok_and(|own| own.recording.simulated);
            if place == 0 {
                case.first.clone_from(&saved);
            }
            case.takes[place].saved = saved;
        }
        Ok(case)
    }

    pub fn setup(&self, place: usize, marks: &Marks) -> Setup {
        let recorders = &self.plan.recorders;
        let mut setup = marks.under(&recorders[place].setup);
        if let (1.., Some(first)) = (place, &self.first) {
            setup = completed(&setup, &recorders[0].setup, first);
        }
        setup
    }

    pub fn reduce(&mut self, place: usize, marks: &Marks) -> Result<Reduced> {
        let setup = self.setup(place, marks);
        self.takes[place].reduce(&setup)
    }
}

impl Take {
    fn read(recorder: &RecorderPlan) -> Self {
        let read =
            |path| check_present(path).and_then(|()| ingest::read_all(path, &Files::default()));
        // Hashed first, so that a change in between makes the review stale and not wrong.
        let blake3 = review::recording_hash(&recorder.file).unwrap_or_default();
        let loaded = read(&recorder.file).and_then(|recording| {
            let trap = recorder.trap_file.as_deref().map(read).transpose()?;
            Ok(Loaded { recording, trap })
        });
        Self {
            blake3,
            loaded,
            channel: None,
            saved: None,
        }
    }

    /// Of a setup, only the channel can differ between two calls, as far as a survey goes.
    pub fn prepared(&mut self, setup: &Setup) -> Result<&Prepared> {
        let loaded = self.loaded.as_ref().map_err(Clone::clone)?;
        self.channel.take_if(|own| own.asked_for != setup.channel);
        Ok(self
            .channel
            .get_or_insert_with(|| Prepared::of(loaded, setup)))
    }

    fn reduce(&mut self, setup: &Setup) -> Result<Reduced> {
        let surveyed = self.prepared(setup)?.surveyed.clone()?;
        let loaded = self.loaded.as_ref().map_err(Clone::clone)?;
        surveyed.reduce(&loaded.recording, loaded.trap.as_ref(), setup)
    }
}

impl Prepared {
    fn of(loaded: &Loaded, setup: &Setup) -> Self {
        let recording = &loaded.recording;
        let mut own = setup.clone();
        if loaded.trap.is_some() {
            own.trap_channel = None;
        }
        let surveyed = Surveyed::of(recording, &own).map(Arc::new);
        let signal = match &surveyed {
            Ok(surveyed) => Some(Arc::clone(&surveyed.signal)),
            Err(_) => select::choose(recording, &own)
                .and_then(|chosen| Signal::prepare(chosen.channel, &own))
                .ok()
                .map(Arc::new),
        };
        Self {
            asked_for: setup.channel.clone(),
            surveyed,
            signal,
        }
    }
}
