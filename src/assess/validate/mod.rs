//! A simulation against a test: the curves are brought onto one clock, and their overlap is scored.

mod iso18571;
mod metrics;
mod overlay;
mod pairing;
mod settings;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub use iso18571::Grade;
pub use metrics::{Scores, ValidationLimits};
pub use settings::{Alignment, ValidationSettings};

use super::sampled::{self, Sampled};
use crate::error::{Error, Result, Wording};
use crate::ingest::Recording;
use crate::reduce::{self, Setup};
use crate::signal::stats::{largest, mean, smallest};
use crate::signal::thin::{self, Points};
use crate::text::quoted;
use crate::units::Dimension;
use crate::warning::Warning;
use overlay::{Overlay, by_contact, describe, overlap, prepare, quiet_overlap, rated_stretch};
use pairing::ChannelPair;

const FEWEST_SAMPLES: usize = 12;
const DRAWN_BINS: usize = 250;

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
    /// The stretch that ISO/TS 18571 rates: the overlap, or of a long one the impact alone.
    #[serde(default)]
    pub rated_s: Option<[f64; 2]>,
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

/// In each pair the test comes first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "StoredCurves")]
pub struct ComparedCurves {
    /// For each channel, the two curves as they were compared.
    pub channels: Vec<[Points; 2]>,
    /// Force against deflection; empty for a side that could not be reduced.
    pub forces: [Points; 2],
}

/// Format 1 may hold the channels alone.
#[derive(Deserialize)]
#[serde(untagged)]
enum StoredCurves {
    Channels(Vec<[Points; 2]>),
    All {
        channels: Vec<[Points; 2]>,
        forces: [Points; 2],
    },
}

impl From<StoredCurves> for ComparedCurves {
    fn from(stored: StoredCurves) -> Self {
        match stored {
            StoredCurves::Channels(channels) => Self {
                channels,
                ..Self::default()
            },
            StoredCurves::All { channels, forces } => Self { channels, forces },
        }
    }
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
    notes.extend(
        pairs[0]
            .signals
            .iter()
            .flat_map(|signal| signal.notes.clone()),
    );
    let mut warnings: Vec<Warning> = sides
        .iter()
        .flat_map(|side| side.recording.warnings.clone())
        .collect();

    let (quiet, impact) = quiet_overlap(&pairs[0], window, request).unzip();
    warnings.extend(quiet);
    let passes_alone = |impact: [f64; 2]| {
        let alone = ValidationRequest {
            window: impact.map(Some),
            ..request.clone()
        };
        validate(sides, &alone).is_ok_and(|(validation, _)| validation.accepted)
    };

    let rated = rated_stretch(&pairs[0], window, &mut notes);

    let mut channels = Vec::new();
    let mut curves = ComparedCurves::default();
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
        match compare(pair, &prepared, window, rated) {
            Ok((compared, drawn)) => {
                channels.push(compared);
                curves.channels.push(drawn);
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
        notes.push(
            "ISO/TS 18571 is not rated, since it needs 1.2 ms in which no curve is flat.".into(),
        );
    }
    if scores.sprague_geers.phase > 0.6 {
        notes.push(
            "The curves run opposite ways. If the simulation's axis is reversed, invert it.".into(),
        );
    }
    let limits = request.settings.limits;
    let stations = forces(&pairs[0], sides, request, &mut curves.forces, &mut notes);
    let missing_axes = pairing::missing_axes(sides, request);
    let accepted = missing_axes.is_empty()
        && impact.is_none_or(passes_alone)
        && scores
            .against(&limits)
            .iter()
            .all(|(_, value, limit)| value.abs() <= *limit);
    warnings.extend(missing_axes);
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
            rated_s: Some(rated),
            channels,
            stations,
            notes,
            warnings,
        },
        curves,
    ))
}

/// Until the channels are weighed, the weight is the test's change of momentum per unit of mass.
fn compare(
    pair: &ChannelPair<'_>,
    prepared: &[Sampled; 2],
    [from, to]: [f64; 2],
    rated: [f64; 2],
) -> Result<(Compared, [Points; 2])> {
    let on_grid = |[from, to]: [f64; 2], rate: f64| {
        let times = sampled::times(from, to, rate);
        (prepared.each_ref().map(|channel| channel.at(&times)), times)
    };
    let (curves, times) = on_grid([from, to], prepared[0].grid.rate.max(prepared[1].grid.rate));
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
    let can_be_rated = |values: &Vec<f64>| {
        values.len() >= iso18571::FEWEST_RATED && largest(values) > smallest(values)
    };
    let rated = Some(on_grid(rated, iso18571::RATE).0).filter(|both| both.iter().all(can_be_rated));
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
            .map(|values| thin::curve(&times, values, DRAWN_BINS)),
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
    drawn: &mut [Points; 2],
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
        let reduced = reduce::reduce(sides[side].recording, &setup);
        notes.extend(reduced.as_ref().err().map(|error| {
            format!(
                "The {}'s average forces are not available: {}.",
                ["test", "simulation"][side],
                error.cause()
            )
        }));
        if let Ok(reduce::Reduced { curves, .. }) = &reduced {
            drawn[side] = thin::curve(&curves.deflection_m, &curves.force_n, DRAWN_BINS);
        }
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
