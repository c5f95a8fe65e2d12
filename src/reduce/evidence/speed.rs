//! The speed at contact. The first that exists is used: a given one, the speed trap's, the one that
//! a file states, or the video's. The others check it.

use super::trap::{self, TrapReading};
use super::{TrackFit, Witness};
use crate::error::{Error, Remedy, Result};
use crate::ingest::Channel;
use crate::ingest::Statements;
use crate::phrase::{Phrase, Scale, phrase};
use crate::reduce::motion::test_motion::Bogie;
use crate::reduce::picks::picked_record::PickedRecord;
use crate::reduce::result::{Cause, Origin};
use crate::reduce::setup::{Setup, TargetSpeed};
use crate::reduce::standing::reduced::Reduced;
use crate::reduce::uncertainty::budget::COVERAGE;
use crate::standing::{MATERIAL, Standing};
use crate::text::count;
use crate::units::Kind;
use crate::warning::{Code, Warning};

/// Half the interval of a video's scale, which rests on a length that is marked in one frame.
const VIDEO_SCALE: f64 = 0.02;
/// Two pulses may be this many spacings apart, if the targets between them were missed.
const SPACINGS: [f64; 3] = [1.0, 2.0, 3.0];
/// Another speed within this share tells those cases apart.
const SAME_CASE: f64 = 0.1;

#[derive(Clone, Copy)]
struct MeasuredSpeed {
    value: f64,
    origin: Origin,
    /// Half its interval, as a share, where the measurement shows one.
    error: f64,
}

impl MeasuredSpeed {
    fn exact(value: f64, origin: Origin) -> Self {
        Self {
            value,
            origin,
            error: 0.0,
        }
    }

    fn name(self) -> &'static str {
        match self.origin {
            Origin::Trap => "the speed trap",
            Origin::Track => "the video track",
            Origin::File => "the file",
            _ => "the given speed",
        }
    }
}

pub struct Speed {
    used: MeasuredSpeed,
    checks: Vec<MeasuredSpeed>,
    /// Speeds that the one used may be instead, beside those of the checks.
    rivals: Vec<f64>,
    warnings: Vec<Warning>,
}

impl Speed {
    pub fn of(
        witnesses: &[Witness<'_>],
        picked: &[Result<PickedRecord<'_>>],
        track: Option<std::result::Result<&TrackFit, &Error>>,
    ) -> Result<Self> {
        let given = witnesses.iter().find_map(|witness| witness.setup.speed_m_s);
        let given = given.map(|speed| MeasuredSpeed::exact(speed, Origin::Given));
        let statements = Statements::of_all(
            picked
                .iter()
                .flatten()
                .map(|record| &record.channel.stated.speed),
        );
        let stated = statements
            .value()
            .map(|speed| MeasuredSpeed::exact(speed, Origin::File));
        let filmed = track
            .and_then(std::result::Result::ok)
            .map(|fit| MeasuredSpeed {
                value: fit.speed,
                origin: Origin::Track,
                error: COVERAGE * fit.speed_error / fit.speed,
            });
        let (mut readings, trap_failure) = read_traps(witnesses, picked)?;
        let setup = &witnesses[0].setup;
        let is_open = |reading: &TrapReading| reading.pulses == 2 && setup.trap_targets != Some(2);
        readings.sort_by_key(is_open);

        let mut speed = Self {
            used: MeasuredSpeed::exact(0.0, Origin::None),
            checks: Vec::new(),
            rivals: Vec::new(),
            warnings: Vec::new(),
        };
        let mut trapped: Vec<MeasuredSpeed> = Vec::new();
        for reading in &readings {
            let others = Vec::from_iter(
                [given, filmed, stated]
                    .into_iter()
                    .flatten()
                    .chain(trapped.first().copied()),
            );
            // The same two targets, seen by a second recorder, confirm nothing.
            if !is_open(reading) {
                speed.warnings.extend(missed_targets(reading.missed));
                trapped.push(MeasuredSpeed::exact(reading.speed, Origin::Trap));
            } else if trapped.is_empty() {
                let settled = speed.settle_two_pulses(
                    reading.speed,
                    &others,
                    setup.target_speed,
                    given.is_none(),
                );
                trapped.push(MeasuredSpeed::exact(settled, Origin::Trap));
            }
        }
        speed.warnings.dedup();
        let used = given.or(trapped.first().copied()).or(stated).or(filmed);
        let Some(used) = used else {
            statements.settled("impact speed", Remedy::GiveSpeed)?;
            let track_failure = track.and_then(std::result::Result::err).cloned();
            return Err(trap_failure
                .or(track_failure)
                .unwrap_or_else(|| unknown(witnesses)));
        };
        if let Some(error) = trap_failure.filter(|_| trapped.is_empty()) {
            let message = format!(
                "The speed could not be checked: {}. Check the trap channel.",
                error.cause()
            );
            speed
                .warnings
                .push(Warning::new(Code::SpeedMismatch, message));
        }
        let is_first_used = usize::from(used.origin == Origin::Trap);
        speed.checks.extend(trapped.into_iter().skip(is_first_used));
        speed
            .checks
            .extend(filmed.filter(|_| used.origin != Origin::Track));
        Ok(Self { used, ..speed })
    }

    /// Two pulses are one spacing apart only if no target between them was missed.
    fn settle_two_pulses(
        &mut self,
        speed: f64,
        others: &[MeasuredSpeed],
        target: Option<TargetSpeed>,
        is_used: bool,
    ) -> f64 {
        let fits = |spacings: &f64| {
            others
                .iter()
                .any(|other| (spacings * speed / other.value - 1.0).abs() <= SAME_CASE)
        };
        if let Some(spacings) = SPACINGS.into_iter().find(fits) {
            self.warnings.extend(missed_targets(spacings as usize - 1));
            return spacings * speed;
        }
        let on_target = SPACINGS
            .into_iter()
            .find(|spacings| target.is_some_and(|target| target.is_met_by(spacings * speed)));
        if !is_used || on_target == Some(1.0) {
            return speed;
        }
        let (used, rival, message) = match on_target {
            Some(spacings) => (
                spacings * speed,
                speed,
                phrase![
                    format!(
                        "The speed trap shows only two pulses, and by the target speed it missed {} between them: ",
                        count(spacings as usize - 1, "target")
                    ),
                    in_words(spacings * speed),
                    " was used, in place of ",
                    in_words(speed),
                    ". Check the video, and give the speed."
                ],
            ),
            None => (
                speed,
                2.0 * speed,
                phrase![
                    "The speed of ",
                    in_words(speed),
                    " rests on two pulses of the speed trap, and is twice that if a target between them was missed. Give a target speed or a video track, or say in series.toml that trap_targets = 2."
                ],
            ),
        };
        self.rivals.push(rival);
        self.warnings
            .push(Warning::doubtful(Code::UnconfirmedSpeed, message));
        used
    }

    pub fn bogie(&self, (mass, mass_origin): (f64, Origin)) -> Bogie {
        let from = |origin: Origin| {
            let mut all = std::iter::once(&self.used).chain(&self.checks);
            all.find(|speed| speed.origin == origin)
                .map(|speed| speed.value)
        };
        Bogie {
            mass,
            mass_origin,
            speed: self.used.value,
            speed_origin: self.used.origin,
            speed_error: if self.used.origin == Origin::Track {
                self.used.error.hypot(VIDEO_SCALE)
            } else {
                0.0
            },
            trap_speed: from(Origin::Trap),
            track_speed: from(Origin::Track),
        }
    }

    /// A speed that one check contradicts is doubtful, unless another check bears it out.
    pub fn judge(self, test: &mut Reduced, setup: &Setup) {
        let Self {
            used,
            checks,
            mut rivals,
            mut warnings,
        } = self;
        let difference = |check: &MeasuredSpeed| check.value / used.value - 1.0;
        let is_borne_out = checks
            .iter()
            .any(|check| difference(check).abs() + check.error <= MATERIAL);
        for check in checks
            .iter()
            .filter(|check| difference(check).abs() > MATERIAL + check.error)
        {
            let message = phrase![
                format!("The speed by {} is ", check.name()),
                in_words(check.value),
                format!(", {:+.1} % from the ", 100.0 * difference(check)),
                in_words(used.value),
                format!(
                    " of {}, which was used. Check the trap spacing or the video's scale, and give the right speed.",
                    used.name()
                )
            ];
            let standing = if is_borne_out {
                Standing::Sound
            } else {
                Standing::Doubtful
            };
            warnings.push(Warning::new(Code::SpeedMismatch, message).making(standing));
            rivals.extend(Some(check.value).filter(|_| !is_borne_out));
        }
        if used.error > MATERIAL {
            let message = format!(
                "The video track gives the speed only to within {:.0} %. Track more frames before contact, or give the speed.",
                100.0 * used.error
            );
            warnings.push(Warning::doubtful(Code::UnconfirmedSpeed, message));
        }
        if let Some(target) = setup
            .target_speed
            .filter(|target| !target.is_met_by(used.value))
        {
            let message = phrase![
                "The speed of ",
                in_words(used.value),
                format!(
                    " is {:+.0} % from the target of ",
                    100.0 * (used.value / target.speed - 1.0)
                ),
                in_words(target.speed),
                ". Repeat the test if its speed matters."
            ];
            warnings.push(Warning::new(Code::OffTarget, message));
        }
        for rival in rivals {
            test.reach(Cause::Speed, &test.at_speed(rival));
        }
        for warning in warnings {
            test.warn(warning);
        }
    }
}

fn in_words(speed: f64) -> Phrase {
    Scale::of(Kind::Speed).quantity(speed)
}

fn missed_targets(missed: usize) -> Option<Warning> {
    let message = format!(
        "The speed trap missed {}, which was allowed for. Check the reflectors before the next test.",
        count(missed, "target")
    );
    (missed > 0).then(|| Warning::new(Code::SpeedMismatch, message))
}

fn unknown(witnesses: &[Witness<'_>]) -> Error {
    let mut channels = witnesses
        .iter()
        .flat_map(|witness| &witness.recording)
        .flat_map(|recording| &recording.channels);
    let remedy = match channels.find_map(Channel::trap_name) {
        Some(name) => Remedy::UseTrap(name.into()),
        None => Remedy::GiveSpeed,
    };
    Error::usage("the impact speed is not known", remedy)
}

/// The readings of the traps that can be read, and why the first of the others cannot. It is an
/// error if a trap is asked for that no recorder has.
fn read_traps(
    witnesses: &[Witness<'_>],
    picked: &[Result<PickedRecord<'_>>],
) -> Result<(Vec<TrapReading>, Option<Error>)> {
    let mut outcomes = Vec::new();
    let mut absent = None;
    let mut own_files = Vec::new();
    for (witness, record) in witnesses.iter().zip(picked) {
        let setup = &witness.setup;
        let Some(recording) = witness
            .trap_recording
            .or(witness.recording.as_ref().ok().copied())
        else {
            continue;
        };
        let has_own_file = witness.trap_recording.is_some();
        let name = match (&setup.trap_channel, &recording.channels[..]) {
            (Some(name), _) => Some(name),
            (None, _) if !has_own_file => continue,
            (None, [only]) => Some(&only.name),
            (None, _) => None,
        };
        let (Some(name), Some(spacing)) = (name, setup.trap_spacing_m) else {
            return Err(Error::usage(
                "the speed trap needs both its channel and its spacing",
                "Give the trap channel and the trap spacing",
            ));
        };
        let channel = match recording.channel(name) {
            Ok(channel) => channel,
            Err(error) => {
                absent.get_or_insert(error);
                continue;
            }
        };
        // One trap's file, named for each recorder, is one measurement.
        if has_own_file && own_files.contains(&&channel.values) {
            continue;
        }
        own_files.extend(Some(&channel.values).filter(|_| has_own_file));
        // A given rate is the accelerometer's; another file keeps its own clock, if it has one.
        let rate = setup
            .sample_rate_hz
            .filter(|_| !has_own_file || channel.timing().is_none());
        let contact = record
            .as_ref()
            .ok()
            .filter(|_| !has_own_file)
            .map(|record| record.impact.picks.contact.value);
        let reading = channel
            .trace(rate)
            .and_then(|trace| trap::read(&trace, spacing, contact));
        outcomes.push(reading.map_err(|error| channel.blame(error)));
    }
    match absent {
        Some(error) if outcomes.is_empty() => Err(error),
        _ => Ok((
            outcomes.iter().flatten().copied().collect(),
            outcomes.into_iter().find_map(Result::err),
        )),
    }
}
