//! Which channel of the simulation goes with which of the test, and in what common unit.

use super::{Side, ValidationRequest};
use crate::assess::axes::{self, SensorBlock};
use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Recording};
use crate::reduce::{Setup, Signal, select};
use crate::text::{normalize, quoted};
use crate::units::{Dimension, Unit};
use crate::warning::{Code, Warning};

pub struct ChannelPair<'a> {
    /// The test's, and then the simulation's.
    pub channels: [&'a Channel; 2],
    pub signals: [Signal; 2],
    /// `None` if neither file states a unit.
    pub dimension: Option<Dimension>,
}

pub fn pairs<'a>(
    sides: [Side<'a>; 2],
    request: &ValidationRequest,
) -> Result<Vec<ChannelPair<'a>>> {
    channels(sides, request)?
        .into_iter()
        .map(|channels| prepare(channels, sides, request))
        .collect()
}

fn channels<'a>(
    sides: [Side<'a>; 2],
    request: &ValidationRequest,
) -> Result<Vec<[&'a Channel; 2]>> {
    let [test, simulation] = sides.map(|side| side.recording);
    let named = |side: usize, name: &str| {
        sides[side]
            .recording
            .channel(name)
            .map_err(|error| error.in_file(sides[side].file))
    };
    let main = |side: usize| {
        let remedy = if side == 0 {
            Remedy::NameTestChannel
        } else {
            Remedy::NameSimulationChannel
        };
        let chosen = match &sides[side].recording.channels[..] {
            [only] if sides[side].recording.unread.is_empty() => Ok(only),
            _ => select::longitudinal(sides[side].recording, &request.sensors[side])
                .map(|(channel, _)| channel),
        };
        chosen.map_err(|error| Error::new(error.cause(), remedy).in_file(sides[side].file))
    };
    match [&request.channels[0][..], &request.channels[1][..]] {
        [[], []] => Ok(Some(by_axis_or_name(test, simulation))
            .filter(|found| !found.is_empty())
            .map_or_else(|| Ok(vec![[main(0)?, main(1)?]]), Ok)?),
        [[one], []] => Ok(vec![[named(0, one)?, named(1, one).or_else(|_| main(1))?]]),
        [[], [one]] => Ok(vec![[named(0, one).or_else(|_| main(0))?, named(1, one)?]]),
        [names, []] | [[], names] => names
            .iter()
            .map(|name| Ok([named(0, name)?, named(1, name)?]))
            .collect(),
        [ours, theirs] if ours.len() == theirs.len() => ours
            .iter()
            .zip(theirs)
            .map(|(ours, theirs)| Ok([named(0, ours)?, named(1, theirs)?]))
            .collect(),
        _ => Err(Error::usage(
            "the test and the simulation are given different numbers of channels",
            Remedy::PairChannels,
        )),
    }
}

/// Axes that one side has and the other lacks, although an unused accelerometer could be them.
/// There are none once the user names the channels.
pub fn missing_axes(sides: [Side<'_>; 2], request: &ValidationRequest) -> Vec<Warning> {
    if request.channels.iter().any(|names| !names.is_empty()) {
        return Vec::new();
    }
    let blocks = sides.map(|side| sensor_block(side.recording));
    let mut warnings = Vec::new();
    if !(0..3).any(|axis| blocks.iter().all(|block| block[axis].is_some())) {
        return warnings;
    }
    for (side, name) in ["test", "simulation"].into_iter().enumerate() {
        for open in axes::open_axes(sides[side].recording, &blocks[side]) {
            if blocks[1 - side][open.direction as usize].is_some() {
                let message = format!(
                    "In the {name}, {}, so the simulation is not accepted.",
                    open.evidence()
                );
                warnings.push(Warning::remedied(
                    Code::MissingAxis,
                    &message,
                    &Remedy::PairChannels,
                    request.wording,
                ));
            }
        }
    }
    warnings
}

/// Empty if the axes are ambiguous.
fn sensor_block(recording: &Recording) -> SensorBlock<'_> {
    axes::find(recording, &Default::default()).unwrap_or_default()
}

fn by_axis_or_name<'a>(test: &'a Recording, simulation: &'a Recording) -> Vec<[&'a Channel; 2]> {
    let [ours, theirs] = [test, simulation].map(sensor_block);
    let by_axis: Vec<[&Channel; 2]> = ours
        .into_iter()
        .zip(theirs)
        .take(3)
        .filter_map(|(ours, theirs)| Some([ours?, theirs?]))
        .collect();
    let twin = |ours: &'a Channel| {
        Some([
            ours,
            simulation
                .channels
                .iter()
                .find(|theirs| normalize(&theirs.name) == normalize(&ours.name))?,
        ])
    };
    if by_axis.is_empty() {
        test.channels.iter().filter_map(twin).collect()
    } else {
        by_axis
    }
}

fn prepare<'a>(
    channels: [&'a Channel; 2],
    sides: [Side<'a>; 2],
    request: &ValidationRequest,
) -> Result<ChannelPair<'a>> {
    let label = |side: usize| {
        request.sensors[side]
            .unit
            .as_deref()
            .or(channels[side].unit.as_deref())
    };
    let dimension = |side: usize| {
        if request.sensors[side].sensitivity.is_some() {
            Some(Dimension::ACCELERATION)
        } else {
            label(side)
                .and_then(Unit::recognize)
                .map(|unit| unit.dimension)
        }
    };
    let describe = |side: usize| {
        format!(
            "{} is in {}",
            quoted(&channels[side].name),
            label(side).unwrap_or("no stated unit")
        )
    };
    if dimension(0) != dimension(1) || (dimension(0).is_none() && label(0) != label(1)) {
        let cause = format!(
            "these are unlike quantities: the test's {} and the simulation's {}",
            describe(0),
            describe(1)
        );
        return Err(Error::new(cause, Remedy::GiveComparedUnit));
    }
    let signal = |side: usize| {
        let sensor: &Setup = &request.sensors[side];
        let signal = match dimension(side) {
            Some(Dimension::ACCELERATION) => Signal::prepare(channels[side], sensor),
            _ => Signal::in_unit(
                channels[side],
                label(side)
                    .and_then(Unit::recognize)
                    .map_or(1.0, |unit| unit.size),
                label(side).unwrap_or(""),
                sensor.sample_rate_hz,
            ),
        };
        signal.map_err(|error| channels[side].blame(error).in_file(sides[side].file))
    };
    Ok(ChannelPair {
        channels,
        signals: [signal(0)?, signal(1)?],
        dimension: dimension(0),
    })
}
