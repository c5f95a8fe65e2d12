//! A test is all its evidence: each recorder, the speed trap, the contact switch and the video.
//!
//! Each record is picked by itself. What one of them knows of contact, mass and speed then serves
//! all. The first sound recorder is reported, and the others and the video check it.

mod agreement;
mod choice;
mod contact;
mod off_axis;
#[cfg(test)]
mod proving;
mod speed;
mod track;
mod track_fit;
mod trap;

pub use track::{Track, TrackRequest};
pub use track_fit::TrackFit;

use crate::error::{Error, Remedy, Result};
use crate::ingest::Recording;
use crate::ingest::Statements;
use crate::reduce::picks::picked_record::{PickedRecord, Surveyed};
use crate::reduce::result::{Origin, Reduction};
use crate::reduce::setup::Setup;
use crate::reduce::standing::reduced::Reduced;
use crate::warning::{Code, Warning};
use speed::Speed;

/// One recorder's evidence.
pub struct Witness<'a> {
    pub label: String,
    pub setup: Setup,
    pub recording: Result<&'a Recording>,
    /// If the speed trap is in a file of its own.
    pub trap_recording: Option<&'a Recording>,
    pub surveyed: Result<&'a Surveyed>,
}

pub struct Evidence<'a> {
    /// Never empty.
    pub witnesses: Vec<Witness<'a>>,
    pub track: Option<Result<&'a Track>>,
    /// The recorder that the user wants reported.
    pub named: Option<usize>,
    /// A vehicle in a crash test is meant to move sideways and turn.
    pub is_vehicle: bool,
}

pub struct Weighed {
    /// The reported recorder's results, with what the other evidence says of them.
    pub test: Reduced,
    pub reported: usize,
    /// Why that one, if there are several.
    pub why: Option<String>,
    /// Each recorder's results by themselves. The reported one's curves are in `test`.
    pub recorders: Vec<Result<RecorderOutcome>>,
    pub track: Option<TrackFit>,
}

pub enum RecorderOutcome {
    Reported(Box<Reduction>),
    Other(Box<Reduced>),
}

impl RecorderOutcome {
    pub fn result(&self) -> &Reduction {
        match self {
            Self::Reported(result) => result,
            Self::Other(reduced) => &reduced.result,
        }
    }
}

/// A test with one recording and nothing else.
pub fn reduce(recording: &Recording, setup: &Setup) -> Result<Reduced> {
    let witness = Witness {
        label: String::new(),
        setup: setup.clone(),
        recording: Ok(recording),
        trap_recording: None,
        surveyed: Ok(&Surveyed::of(recording, setup)?),
    };
    let evidence = Evidence {
        witnesses: vec![witness],
        track: None,
        named: None,
        is_vehicle: false,
    };
    evidence
        .weigh()
        .map(|weighed| weighed.test)
        .map_err(|(_, error)| error)
}

impl Evidence<'_> {
    /// An error comes with the place of the recorder that it is about.
    pub fn weigh(&self) -> std::result::Result<Weighed, (usize, Error)> {
        let picked = contact::pick_all(&self.witnesses);
        let leading = self.leading(&picked)?;
        let blame = |error: Error| (leading, error);
        let fit_to = |record: &Result<PickedRecord<'_>>| {
            let track = self.track.clone()?;
            Some(
                track.and_then(|track| TrackFit::to(track, record.as_ref().map_err(Clone::clone)?)),
            )
        };
        let fits: Vec<Option<Result<TrackFit>>> = picked.iter().map(fit_to).collect();
        // A faulty recorder fits the video badly, and would spoil its speed.
        let best_fit = fits
            .iter()
            .flatten()
            .flatten()
            .min_by(|a, b| a.scatter.total_cmp(&b.scatter));
        let track = best_fit
            .map(Ok)
            .or(fits[leading].as_ref().map(Result::as_ref));

        let mass = self.mass(&picked).map_err(blame)?;
        let speed = Speed::of(&self.witnesses, &picked, track).map_err(blame)?;
        let bogie = speed.bogie(mass);
        let reduce = |record: &Result<PickedRecord<'_>>| {
            let record = record.as_ref().map_err(Clone::clone)?;
            let mut reduced = record.reduce(&bogie)?;
            off_axis::judge(&mut reduced, record, self.is_vehicle);
            Ok(reduced)
        };
        let mut recorders: Vec<Result<Reduced>> = picked.iter().map(reduce).collect();
        self.leading(&recorders)?;
        let fits_alone: Vec<Option<&TrackFit>> =
            fits.iter().map(|fit| fit.as_ref()?.as_ref().ok()).collect();
        choice::check_by_track(&mut recorders, &fits_alone);

        let mut weighed = choice::report(self, recorders)?;
        speed.judge(&mut weighed.test, &self.witnesses[0].setup);
        if let Some(Err(error)) = track {
            let message = format!("The video track was not used: {}", error.by_file_name());
            weighed.test.warn(Warning::new(Code::NotDone, message));
        }
        weighed.track = best_fit.cloned();
        Ok(weighed)
    }

    /// The named recorder, or else the first that has come this far.
    fn leading<T>(&self, outcomes: &[Result<T>]) -> std::result::Result<usize, (usize, Error)> {
        let place = self
            .named
            .or(outcomes.iter().position(Result::is_ok))
            .unwrap_or(0);
        match &outcomes[place] {
            Ok(_) => Ok(place),
            Err(error) => Err((place, error.clone())),
        }
    }

    fn mass(&self, picked: &[Result<PickedRecord<'_>>]) -> Result<(f64, Origin)> {
        let given = self
            .witnesses
            .iter()
            .find_map(|witness| witness.setup.mass_kg);
        if let Some(mass) = given {
            return Ok((mass, Origin::Given));
        }
        Statements::of_all(
            picked
                .iter()
                .flatten()
                .map(|record| &record.channel.stated.mass),
        )
        .settled("bogie's mass", Remedy::GiveMass)?
        .map(|mass| (mass, Origin::File))
        .ok_or_else(|| Error::usage("the bogie's mass is not known", Remedy::GiveMass))
    }
}
