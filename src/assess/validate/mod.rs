//! A simulation against a test: the curves are brought onto one clock, and their overlap is scored.

mod iso18571;
mod metrics;
mod pairing;
mod settings;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub use iso18571::Grade;
pub use metrics::{Scores, ValidationLimits};
pub use settings::{Alignment, ValidationSettings};

use super::sampled::{self, Sampled};
use crate::error::{Error, Remedy, Result, Wording};
use crate::ingest::Recording;
use crate::reduce::{self, Setup};
use crate::signal::stats::{largest, mean, smallest};
use crate::signal::thin::{self, Points};
use crate::text::number::{fixed, significant};
use crate::text::quoted;
use crate::units::{Dimension, in_ms};
use crate::warning::{Code, Warning};
use pairing::ChannelPair;

const FEWEST_SAMPLES: usize = 12;
/// An impact that fills less of the overlap than this is outweighed by the quiet around it.
const LEAST_IMPACT_SHARE: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub file: &'a Path,
    pub recording: &'a Recording,
}

/// Where there are two of something, the first is the test's and the second the simulation's.
#[derive(Clone, Debug, Default)]
pub struct ValidationRequest {
    pub channels: [Vec<String>; 2],
    /// With a mass and a speed in each, average forces are compared too.
    pub sensors: [Setup; 2],
    pub invert_simulation: bool,
    /// On the test's clock.
    pub window: [Option<f64>; 2],
    pub settings: ValidationSettings,
    pub wording: Wording,
}

/// The field names are the JSON keys. The scores at the top are those of the one channel, or the weighted ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Validation {
    #[serde(flatten)]
    pub scores: Scores,
    pub worst: Scores,
    pub accepted: bool,
    pub limits: ValidationLimits,
    pub cfc: Option<f64>,
    pub aligned_by: Alignment,
    /// What was added to the simulation's times.
    pub shift_s: f64,
    pub from_s: f64,
    pub to_s: f64,
    pub channels: Vec<Compared>,
    pub stations: Vec<Forces>,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Compared {
    pub test_channel: String,
    pub simulation_channel: String,
    /// In SI; empty if the files state none.
    pub unit: String,
    pub weight: f64,
    #[serde(flatten)]
    pub scores: Scores,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Forces {
    pub deflection_m: f64,
    pub test_average_force_n: Option<f64>,
    pub simulation_average_force_n: Option<f64>,
}

/// For each channel, the two curves as they were compared.
pub type ComparedCurves = Vec<[Points; 2]>;

/// How the simulation is laid over the test.
#[derive(Default)]
struct Overlay {
    contacts: Option<[f64; 2]>,
    shift: f64,
    inverted: bool,
}

pub fn validate(
    sides: [Side<'_>; 2],
    request: &ValidationRequest,
) -> Result<(Validation, ComparedCurves)> {
    let pairs = pairing::pairs(sides, request)?;
    let aligned_by = request.settings.alignment.unwrap_or(Alignment::Time);
    let overlay = if aligned_by == Alignment::Contact {
        by_contact(&pairs[0], sides, request)?
    } else {
        Overlay {
            inverted: request.invert_simulation,
            ..Overlay::default()
        }
    };
    let window = overlap(&pairs, overlay.shift, request.window)?;
    let mut notes = describe(&pairs[0], &overlay);
    let mut warnings: Vec<Warning> = sides
        .iter()
        .flat_map(|side| side.recording.warnings.clone())
        .collect();

    warnings.extend(quiet_overlap(&pairs[0], window, request));

    let mut channels = Vec::new();
    let mut curves = ComparedCurves::new();
    for (index, pair) in pairs.iter().enumerate() {
        // Contact tells the sign of the first channel alone.
        let inverted = if index == 0 {
            overlay.inverted
        } else {
            request.invert_simulation
        };
        let prepared = prepare(
            pair,
            sides,
            &Overlay {
                inverted,
                ..overlay
            },
            window,
            request,
            &mut warnings,
        )?;
        match compare(pair, &prepared, window) {
            Ok((compared, drawn)) => {
                channels.push(compared);
                curves.push(drawn);
            }
            Err(error) if pairs.len() > 1 && request.channels.iter().all(Vec::is_empty) => {
                notes.push(format!("A channel was left out, since {}.", error.cause()))
            }
            Err(error) => return Err(error),
        }
    }
    if channels.is_empty() {
        return Err(Error::new(
            "every pair of channels has a flat curve in the overlap, so no score is defined",
            "Check the files, and the alignment",
        ));
    }
    weigh(&mut channels, &mut notes);
    let all: Vec<Scores> = channels.iter().map(|channel| channel.scores).collect();
    let scores = Scores::merged(&all, |values, _| {
        values
            .iter()
            .zip(&channels)
            .map(|(value, channel)| value * channel.weight)
            .sum()
    });
    let worst = Scores::merged(&all, |values, higher_is_better| {
        if higher_is_better {
            smallest(values)
        } else {
            largest(values)
        }
    });
    if scores.iso18571.is_none() {
        notes.push("ISO/TS 18571 is rated only for an overlap of 1.2 ms to 10 s. Compare a shorter stretch.".into());
    }
    if scores.sprague_geers.phase > 0.6 {
        notes.push(
            "The curves run opposite ways. If the simulation's axis is reversed, invert it.".into(),
        );
    }
    let limits = request.settings.limits;
    let stations = forces(&pairs[0], sides, request, &mut notes);
    let accepted = scores
        .against(&limits)
        .iter()
        .all(|(_, value, limit)| value.abs() <= *limit);
    let cfc = request.settings.class;
    let shift_s = overlay.shift;
    let [from_s, to_s] = window;
    let warnings = sampled::distinct(warnings);
    Ok((
        Validation {
            scores,
            worst,
            accepted,
            limits,
            cfc,
            aligned_by,
            shift_s,
            from_s,
            to_s,
            channels,
            stations,
            notes,
            warnings,
        },
        curves,
    ))
}

fn by_contact(
    pair: &ChannelPair<'_>,
    sides: [Side<'_>; 2],
    request: &ValidationRequest,
) -> Result<Overlay> {
    let onset = |side: usize| {
        let found = if pair.dimension == Some(Dimension::ACCELERATION) {
            reduce::onset(&pair.signals[side], request.sensors[side].contact_s)
        } else {
            Ok(None)
        };
        let missing = || {
            Error::new(
                "it shows no impact as an acceleration, so its contact cannot be found",
                "Align by time instead",
            )
        };
        found
            .and_then(|onset| onset.ok_or_else(missing))
            .map_err(|error| pair.channels[side].blame(error).in_file(sides[side].file))
    };
    let test = onset(0)?;
    let simulation = onset(1)?;
    // Both are found alike, since a contact switch comes before the signal by the softness of the nose.
    let contacts = [test.contact, simulation.contact];
    Ok(Overlay {
        contacts: Some(contacts),
        shift: contacts[0] - contacts[1],
        inverted: test.velocity_change * simulation.velocity_change < 0.0,
    })
}

fn overlap(
    pairs: &[ChannelPair<'_>],
    shift: f64,
    [from, to]: [Option<f64>; 2],
) -> Result<[f64; 2]> {
    let span = |side: usize, shift: f64| {
        let signals = || pairs.iter().map(|pair| &pair.signals[side]);
        [
            signals()
                .map(|signal| signal.grid().start)
                .fold(f64::MIN, f64::max)
                + shift,
            signals()
                .map(reduce::Signal::last_time)
                .fold(f64::MAX, f64::min)
                + shift,
        ]
    };
    let test = span(0, 0.0);
    let simulation = span(1, shift);
    let window = [
        test[0].max(simulation[0]).max(from.unwrap_or(f64::MIN)),
        test[1].min(simulation[1]).min(to.unwrap_or(f64::MAX)),
    ];
    let slowest = pairs
        .iter()
        .flat_map(|pair| &pair.signals)
        .map(|signal| signal.grid().rate)
        .fold(f64::MAX, f64::min);
    if (window[1] - window[0]) * slowest < (FEWEST_SAMPLES - 1) as f64 {
        let [test, simulation] = [test, simulation]
            .map(|[from, to]| format!("{} to {} s", fixed(from, 4), fixed(to, 4)));
        let cause = format!(
            "the curves have no overlap of {FEWEST_SAMPLES} samples: the test runs from {test}, and the simulation from {simulation}"
        );
        return Err(Error::new(
            cause,
            "Align them by contact, or check the unit of time and the stretch asked for",
        ));
    }
    Ok(window)
}

/// Two curves that are both at rest agree, which says nothing about the simulation.
fn quiet_overlap(
    pair: &ChannelPair<'_>,
    [from, to]: [f64; 2],
    request: &ValidationRequest,
) -> Option<Warning> {
    if request.window != [None; 2] || pair.dimension != Some(Dimension::ACCELERATION) {
        return None;
    }
    let impact = reduce::onset(&pair.signals[0], None).ok()??;
    let share = (impact.end.min(to) - impact.contact.max(from)).max(0.0) / (to - from);
    if share >= LEAST_IMPACT_SHARE || impact.has_rivals {
        return None;
    }
    let remedy = Remedy::CompareImpactAlone {
        from: fixed(impact.contact, 3),
        to: fixed(impact.end, 3),
    };
    let message = format!(
        "The impact fills only {} % of the overlap, and the quiet rest flatters the scores. {}",
        fixed(100.0 * share, 0),
        request.wording.sentence(&remedy)
    );
    Some(Warning::new(Code::QuietOverlap, message))
}

fn describe(pair: &ChannelPair<'_>, overlay: &Overlay) -> Vec<String> {
    let rates = pair
        .signals
        .each_ref()
        .map(|signal| significant(signal.grid().rate, 5));
    let mut notes = Vec::new();
    if overlay.contacts.is_some() {
        notes.push(format!("The simulation was moved by {} so that the contacts coincide, and offsets before contact were removed.", in_ms(overlay.shift)));
    }
    if overlay.inverted {
        notes.push("The simulation's sign was inverted.".into());
    }
    if rates[0] != rates[1] {
        notes.push(format!(
            "The test at {} Hz and the simulation at {} Hz were interpolated onto the same times.",
            rates[0], rates[1]
        ));
    }
    if pair.dimension.is_none() {
        notes.push(
            "Neither file states a known unit, so the numbers were compared as they stand.".into(),
        );
    }
    notes
}

/// Both curves filtered whole, on the test's clock.
fn prepare(
    pair: &ChannelPair<'_>,
    sides: [Side<'_>; 2],
    overlay: &Overlay,
    window: [f64; 2],
    request: &ValidationRequest,
    warnings: &mut Vec<Warning>,
) -> Result<[Sampled; 2]> {
    let mut one = |side: usize, shift: f64, sign: f64| {
        let channel = pair.channels[side];
        let signal = &pair.signals[side];
        let class = request.settings.class;
        let blame = |error| channel.blame(error).in_file(sides[side].file);
        warnings.extend(
            sampled::doubts(
                channel,
                signal,
                window.map(|time| time - shift),
                class.is_some(),
            )
            .map_err(blame)?,
        );
        let offset = overlay
            .contacts
            .and_then(|contacts| reduce::offset_before(signal, contacts[side]))
            .unwrap_or(0.0);
        let mut sampled = Sampled::new(signal, offset, sign, class, warnings).map_err(blame)?;
        sampled.grid.start += shift;
        Ok(sampled)
    };
    Ok([
        one(0, 0.0, 1.0)?,
        one(1, overlay.shift, if overlay.inverted { -1.0 } else { 1.0 })?,
    ])
}

/// Until the channels are weighed, the weight is the test's change of momentum per unit of mass.
fn compare(
    pair: &ChannelPair<'_>,
    prepared: &[Sampled; 2],
    [from, to]: [f64; 2],
) -> Result<(Compared, [Points; 2])> {
    let on_grid = |rate: f64| {
        let times = sampled::times(from, to, rate);
        (prepared.each_ref().map(|own| own.at(&times)), times)
    };
    let (curves, times) = on_grid(prepared[0].grid.rate.max(prepared[1].grid.rate));
    for ((values, whole), (channel, side)) in curves
        .iter()
        .zip(prepared)
        .zip(pair.channels.iter().zip(["test", "simulation"]))
    {
        if largest(values) - smallest(values)
            <= 1e-9
                * largest(&whole.values)
                    .abs()
                    .max(smallest(&whole.values).abs())
        {
            let cause = format!(
                "the {side}'s {} is flat or all zero where the curves overlap, so no score is defined",
                quoted(&channel.name)
            );
            return Err(Error::new(cause, "Check the channel, and the alignment"));
        }
    }
    let rated = if iso18571::SAMPLES.contains(&(((to - from) * iso18571::RATE) as usize + 1)) {
        Some(on_grid(iso18571::RATE).0)
    } else {
        None
    };
    let compared = Compared {
        test_channel: pair.channels[0].name.clone(),
        simulation_channel: pair.channels[1].name.clone(),
        unit: pair.dimension.map_or(String::new(), Dimension::si_label),
        weight: mean(&curves[0]).abs() * (to - from),
        scores: Scores::of(
            &curves[0],
            &curves[1],
            rated.map(|[measured, computed]| iso18571::rate(&measured, &computed)),
        ),
    };
    Ok((
        compared,
        curves
            .each_ref()
            .map(|values| thin::curve(&times, values, 250)),
    ))
}

fn weigh(channels: &mut [Compared], notes: &mut Vec<String>) {
    if channels
        .iter()
        .any(|channel| channel.unit != channels[0].unit)
        || channels.iter().all(|channel| channel.weight == 0.0)
    {
        for channel in channels.iter_mut() {
            channel.weight = 1.0;
        }
        if channels.len() > 1 {
            notes.push(
                "The channels have no share of one momentum, so they are weighted equally.".into(),
            );
        }
    }
    let total: f64 = channels.iter().map(|channel| channel.weight).sum();
    for channel in channels.iter_mut() {
        channel.weight /= total;
    }
}

fn forces(
    pair: &ChannelPair<'_>,
    sides: [Side<'_>; 2],
    request: &ValidationRequest,
    notes: &mut Vec<String>,
) -> Vec<Forces> {
    if request.sensors[0].mass_kg.is_none() {
        return Vec::new();
    }
    let mut stations = |side: usize| {
        let setup = Setup {
            channel: Some(pair.channels[side].name.clone()),
            ..request.sensors[side].clone()
        };
        let reduced = reduce::reduce(sides[side].recording, None, &setup);
        notes.extend(reduced.as_ref().err().map(|error| {
            format!(
                "The {}'s average forces are not available: {}.",
                ["test", "simulation"][side],
                error.cause()
            )
        }));
        reduced.map_or(Vec::new(), |reduced| reduced.result.stations)
    };
    let both = [stations(0), stations(1)];
    let force = |side: usize, index: usize| both[side].get(index)?.average_force_n;
    let at = |(index, deflection): (usize, &f64)| Forces {
        deflection_m: *deflection,
        test_average_force_n: force(0, index),
        simulation_average_force_n: force(1, index),
    };
    request.sensors[0]
        .stations_m
        .iter()
        .enumerate()
        .map(at)
        .collect()
}
