//! The three picks of a test (contact, end and offset), from the user, the file or the record.

use super::before_contact::{BeforeContact, LATE_CONTACT};
use super::switch;
use crate::error::{Error, Result};
use crate::ingest::Channel;
use crate::reduce::detect::{
    self, Baseline, Detection, End, Event, FILTER_SPREAD, Known, LONGEST_SLACK, SENSOR_DELAY,
    Survey,
};
use crate::reduce::record::signal::Signal;
use crate::reduce::result::Origin;
use crate::reduce::setup::{ByEye, Setup};
use crate::reduce::sign::Sign;
use crate::signal::stats::mean;
use crate::text::number::fixed;
use crate::text::quoted;
use crate::units::{GRAVITY, in_ms};
use crate::warning::{Code, Warning};

/// A value, where it came from, and its standard error.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    pub value: f64,
    pub origin: Origin,
    pub error: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum EndPick {
    Lost(End),
    /// `lost` is where the force is seen to end, if that is about the given time.
    Given {
        time: f64,
        lost: Option<End>,
    },
    /// The record ends first.
    NotSeen,
}

impl EndPick {
    /// The same end, on a record from which a further offset has been removed.
    pub fn lowered_by(self, level: f64) -> Self {
        let lowered = |end: End| End {
            floor: end.floor - level,
            ..end
        };
        match self {
            Self::Lost(end) => Self::Lost(lowered(end)),
            Self::Given { time, lost } => Self::Given {
                time,
                lost: lost.map(lowered),
            },
            Self::NotSeen => Self::NotSeen,
        }
    }
}

/// All that the integration needs to know of the record.
#[derive(Clone, Copy, Debug)]
pub struct Picks {
    pub sign: Sign,
    pub contact: Pick,
    /// In the file's own sign.
    pub offset: Pick,
    pub end: EndPick,
    pub before: BeforeContact,
    /// What speeds the bogie up during the test: gravity in a drop test, and otherwise nothing.
    pub gravity: f64,
}

/// The picks, with the evidence that they came from.
pub struct PickedImpact {
    pub picks: Picks,
    pub event: Event,
    pub detection: Detection,
    /// The picks of other impacts that could have been meant.
    pub rivals: Vec<Picks>,
}

/// Samples. An end that is found sooner after contact belongs to something else.
const SHORTEST_TEST: f64 = 3.0;
/// s, one standard deviation. A time from video at 1,000 frames a second, or a file's time zero.
pub const GIVEN_TIME: f64 = 0.000_5;
/// s, one standard deviation. The start of an impact whose rise could not be fitted.
const UNFITTED_START: f64 = 0.003;
/// s. No nose is so soft that the force follows a file's time zero later than this.
const LONGEST_DELAY: f64 = 0.050;
/// m/s², one standard deviation. An offset that could not be measured.
const UNKNOWN_OFFSET: f64 = 0.25 * GRAVITY;
/// More would not be read.
const MOST_RIVALS: usize = 4;

/// `carried` is a contact that is known from another recorder.
pub fn pick_impact(
    channel: &Channel,
    switch: Option<&Channel>,
    carried: Option<Pick>,
    signal: &Signal,
    survey: &Survey,
    setup: &Setup,
    warnings: &mut Vec<Warning>,
) -> Result<PickedImpact> {
    let contact = match (setup.contact_s, switch) {
        (Some(time), _) => Some(given_contact(signal, time)?),
        _ if carried.is_some() => carried,
        (None, Some(switch)) => switch_contact(switch, survey, setup, warnings)?,
        (None, None) => stated_contact(channel, signal, survey, warnings),
    };
    let Some(contact) = contact else {
        let choice = survey.post(setup.sign)?;
        let mut impact = at_event(signal, survey, choice.event, None, setup)?;
        let automatic = Setup::default();
        let mut rivals = choice.rivals;
        if impact.picks.gravity > 0.0 {
            // A dropped weight bounces, and lands again.
            let first = choice.event;
            rivals.retain(|rival| {
                rival.start < first.start || rival.velocity_change > first.velocity_change
            });
        }
        for rival in rivals.into_iter().take(MOST_RIVALS) {
            let rival = at_event(signal, survey, rival, None, &automatic)?;
            impact.rivals.push(rival.picks);
        }
        return Ok(impact);
    };
    let event = match survey.impact_at(contact.value, setup.sign)? {
        Some(event) => event,
        None => {
            warnings.push(no_impact_at(contact.value, survey));
            whatever_follows(signal, contact.value, setup)
        }
    };
    let mut impact = at_event(signal, survey, event, Some(contact), setup)?;
    if setup.by_eye.contact {
        let unmarked = Setup {
            contact_s: None,
            by_eye: ByEye::default(),
            ..setup.clone()
        };
        if let Ok(detected) = pick_impact(
            channel,
            None,
            None,
            signal,
            survey,
            &unmarked,
            &mut Vec::new(),
        ) {
            impact.take_doubts_of(detected);
        }
    }
    warnings.extend(late_contact(&mut impact));
    Ok(impact)
}

impl PickedImpact {
    /// What the record leaves open about this impact's contact stays open, and its noise is the same.
    fn take_doubts_of(&mut self, detected: Self) {
        if detected.event.start == self.event.start {
            let error = &mut self.picks.contact.error;
            *error = error.max(detected.picks.contact.error);
            self.detection.rise = detected.detection.rise;
            self.detection.other_first_push = detected.detection.other_first_push;
            self.detection.noise = detected.detection.noise;
            self.detection.noise_in_test = detected.detection.noise_in_test;
            self.rivals = detected.rivals;
            self.picks.before = BeforeContact::new(&self.detection, self.picks.contact.value);
        }
    }
}

fn at_event(
    signal: &Signal,
    survey: &Survey,
    event: Event,
    contact: Option<Pick>,
    setup: &Setup,
) -> Result<PickedImpact> {
    let known = Known {
        contact: contact.map(|contact| contact.value),
        offset: setup.offset_m_s2,
    };
    let detection = detect::detect(signal, survey, &event, known)?;
    let contact = contact.unwrap_or(Pick {
        value: detection.rise.map_or(event.start, |rise| rise.time),
        origin: Origin::Detected,
        error: detection.rise.map_or(UNFITTED_START, |rise| rise.error),
    });
    let baseline = detection.baseline.as_ref();
    let follows_contact =
        |end: &End| end.time - contact.value >= SHORTEST_TEST / signal.grid().rate;
    let lost = detection.ending.end.filter(follows_contact);
    let picks = Picks {
        sign: event.sign,
        contact,
        offset: offset(setup.offset_m_s2, baseline),
        end: end(setup, contact.value, lost)?,
        before: BeforeContact::new(&detection, contact.value),
        gravity: if setup.drop.unwrap_or(detection.free_fall.is_some()) {
            GRAVITY
        } else {
            0.0
        },
    };
    Ok(PickedImpact {
        picks,
        event,
        detection,
        rivals: Vec::new(),
    })
}

fn offset(given: Option<f64>, baseline: Option<&Baseline>) -> Pick {
    match (given, baseline) {
        (Some(value), _) => Pick {
            value,
            origin: Origin::Given,
            error: baseline.map_or(0.0, |baseline| baseline.error),
        },
        (None, Some(baseline)) => Pick {
            value: baseline.level,
            origin: Origin::Detected,
            error: baseline.error,
        },
        (None, None) => Pick {
            value: 0.0,
            origin: Origin::None,
            error: UNKNOWN_OFFSET,
        },
    }
}

fn end(setup: &Setup, contact: f64, lost: Option<End>) -> Result<EndPick> {
    let time = match (setup.end_s, setup.duration_s) {
        (Some(_), Some(_)) => {
            return Err(Error::new(
                "both an end time and a duration are given",
                "Keep one of them",
            ));
        }
        (Some(time), None) => time,
        (None, Some(duration)) => contact + duration,
        (None, None) => return Ok(lost.map_or(EndPick::NotSeen, EndPick::Lost)),
    };
    Ok(EndPick::Given {
        time,
        lost: lost.filter(|lost| (lost.time - time).abs() < FILTER_SPREAD),
    })
}

fn given_contact(signal: &Signal, time: f64) -> Result<Pick> {
    if signal.grid().index(time) < 0.0 || time >= signal.last_time() {
        return Err(Error::new(
            format!(
                "the contact time of {time} s is outside the record, which runs from {} to {} s",
                fixed(signal.grid().start, 4),
                fixed(signal.last_time(), 4)
            ),
            "Give the contact time on the recording's own clock",
        ));
    }
    Ok(Pick {
        value: time,
        origin: Origin::Given,
        error: GIVEN_TIME,
    })
}

/// In NHTSA and ISO-MME files, time zero is the lab's contact switch.
fn stated_contact(
    channel: &Channel,
    signal: &Signal,
    survey: &Survey,
    warnings: &mut Vec<Warning>,
) -> Option<Pick> {
    let time = channel.stated.contact?;
    let follows = |event: &Event| event.start < time + LONGEST_DELAY && event.end > time;
    if signal.grid().index(time) >= 0.0 && survey.events.iter().any(follows) {
        return Some(Pick {
            value: time,
            origin: Origin::File,
            error: GIVEN_TIME,
        });
    }
    warnings.push(Warning::new(
        Code::TimeZero,
        "In this format time zero should be contact, but no impact follows it within 50 ms, so contact was detected. Check the marks on the whole record, or give the contact time.",
    ));
    None
}

/// `None`, with a warning, if the switch did not work.
fn switch_contact(
    channel: &Channel,
    survey: &Survey,
    setup: &Setup,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Pick>> {
    let signal =
        Signal::scaled(channel, 1.0, setup.sample_rate_hz).map_err(|error| channel.blame(error))?;
    let closures = switch::closures(&signal);
    let meets_impact = |time: &&f64| matches!(survey.impact_at(**time, None), Ok(Some(_)));
    let mut closure = closures.iter().find(meets_impact);
    if survey.events.is_empty() {
        closure = closures.first();
    }
    if let Some(time) = closure {
        // The switch closed at some moment between two samples.
        let sampling = 1.0 / signal.grid().rate / 12f64.sqrt();
        return Ok(Some(Pick {
            value: *time,
            origin: Origin::Switch,
            error: sampling.hypot(SENSOR_DELAY),
        }));
    }
    let fault = match closures.first() {
        Some(time) => format!("changes at {} s, where there is no impact", fixed(*time, 4)),
        None => "never changes state".to_string(),
    };
    let message = format!(
        "The contact switch {} {fault}, so contact was detected. Check the switch and its channel, or give the contact time.",
        quoted(&channel.name)
    );
    warnings.push(Warning::new(Code::ContactSwitch, message));
    Ok(None)
}

fn no_impact_at(contact: f64, survey: &Survey) -> Warning {
    let elsewhere = match survey.post(None) {
        Ok(choice) => format!(
            "There is one at {} s: give the contact time on the recording's own clock.",
            fixed(choice.event.start, 3)
        ),
        Err(_) => "Check the file, the channel and its unit.".to_string(),
    };
    let message = format!(
        "No impact stands out within {} of the contact time of {} s; the record was reduced from there as it stands. {elsewhere}",
        in_ms(LONGEST_SLACK),
        fixed(contact, 4)
    );
    Warning::doubtful(Code::NoImpact, message)
}

/// The record after a given contact, taken as the impact although nothing stands out in it.
fn whatever_follows(signal: &Signal, contact: f64, setup: &Setup) -> Event {
    let end = (contact + LONGEST_SLACK).min(signal.last_time());
    let level = setup
        .offset_m_s2
        .or(detect::level_before(signal, contact))
        .unwrap_or(0.0);
    let change = mean(&signal.values()[signal.between(contact, end)]) - level;
    Event {
        start: contact,
        end,
        sign: setup.sign.unwrap_or(Sign::of(change)),
        peak: change.abs(),
        velocity_change: change.abs() * (end - contact),
        is_abrupt: false,
        has_ended: true,
    }
}

/// The force cannot rise before contact, so a known contact is wrong by at least as much.
fn late_contact(impact: &mut PickedImpact) -> Option<Warning> {
    let rise = impact.detection.rise?;
    let contact = &mut impact.picks.contact;
    let latest_rise = rise.other.map_or(rise.time, |other| other.max(rise.time));
    let lateness = contact.value - latest_rise - 2.0 * rise.error;
    contact.error = contact.error.max(lateness);
    if lateness <= LATE_CONTACT {
        return None;
    }
    let message = format!(
        "The force starts to rise at {} s, before the contact time of {} s, so the first part of the impact is misplaced. Check the contact time.",
        fixed(rise.time, 4),
        fixed(contact.value, 4)
    );
    Some(Warning::doubtful(Code::LateContact, message))
}
