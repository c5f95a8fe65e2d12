//! The six channels of occupant risk, made ready: offsets removed, filtered to CFC 180, and on one clock from contact.

use super::RiskRequest;
use crate::assess::axes::{self, NAMES};
use crate::assess::sampled::{self, Sampled};
use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Direction, Recording};
use crate::reduce::{self, MOTION_CLASS, Onset, Origin, Signal};
use crate::signal::stats::{largest, mean, smallest};
use crate::text::number::fixed;
use crate::text::{capitalized, listed, quoted};
use crate::units::{Dimension, GRAVITY, in_g, in_ms};
use crate::warning::{Code, Warning};

/// The record is taken from this long before contact, so that a 50-ms window can be centred on it.
const LEAD: f64 = 0.025;
const SHORTEST: f64 = 0.010;
/// A given contact may follow the rise of the signal by this long, s.
const LATEST: f64 = 0.005;

pub struct Inputs {
    pub times: Vec<f64>,
    pub values: [Option<Vec<f64>>; 6],
    pub names: [Option<String>; 6],
    pub contact: f64,
    pub contact_origin: Origin,
    /// The axes that are missing, although an unused accelerometer could be them.
    pub open_axes: Vec<Direction>,
    pub warnings: Vec<Warning>,
}

pub fn prepare(recording: &Recording, request: &RiskRequest) -> Result<Inputs> {
    let channels = axes::find(recording, &request.channels)?;
    if channels[0].or(channels[1]).is_none() {
        if let Some(unread) = recording
            .unread
            .iter()
            .find(|unread_channel| unread_channel.channel.direction() == Some(Direction::X))
        {
            return Err(unread.error.clone());
        }
        let names = listed(recording.channels.iter().map(|channel| &channel.name));
        return Err(Error::new(
            format!("no channel is named as an x or y acceleration: {names}"),
            Remedy::NameHorizontalAxes,
        ));
    }
    let present = channels
        .into_iter()
        .enumerate()
        .filter_map(|(axis, channel)| Some((axis, channel?)));
    let signals = present.map(|(axis, channel)| {
        Ok((
            axis,
            channel,
            signal(axis, channel, request).map_err(|error| channel.blame(error))?,
        ))
    });
    let signals: Vec<(usize, &Channel, Signal)> = signals.collect::<Result<_>>()?;
    let horizontal: Vec<&Signal> = signals
        .iter()
        .filter(|(axis, ..)| *axis < 2)
        .map(|(.., signal)| signal)
        .collect();
    if horizontal
        .iter()
        .all(|signal| largest(signal.values()) == 0.0 && smallest(signal.values()) == 0.0)
    {
        return Err(Error::new(
            "the accelerations are all zero",
            "Check the file and the channels",
        ));
    }
    let start = signals
        .iter()
        .map(|(.., signal)| signal.grid().start)
        .fold(f64::MIN, f64::max);
    let end = signals
        .iter()
        .map(|(.., signal)| signal.last_time())
        .fold(request.end.unwrap_or(f64::MAX), f64::min);
    let mut warnings = recording.warnings.clone();
    let open_axes = axes::open_axes(recording, &channels);
    for open in &open_axes {
        let remedy = Remedy::NameAxis(open.name());
        let message = format!(
            "{}, so nothing is passed that needs it.",
            capitalized(&open.evidence())
        );
        warnings.push(Warning::remedied(
            Code::MissingAxis,
            &message,
            &remedy,
            request.wording,
        ));
    }
    let (contact, contact_origin) =
        contact(request, signals[0].1, &horizontal, start, &mut warnings)?;
    if contact < start - 1e-9 || end - contact < SHORTEST {
        let cause = format!(
            "the channels share the time from {} to {} s, which does not hold contact at {} s and 10 ms after it",
            fixed(start, 4),
            fixed(end, 4),
            fixed(contact, 4)
        );
        return Err(Error::new(
            cause,
            "Give the contact and end times on the recording's own clock",
        ));
    }

    let rate = signals
        .iter()
        .map(|(.., signal)| signal.grid().rate)
        .fold(0.0, f64::max);
    let lead = ((contact - start).min(LEAD) * rate + 1e-6).floor() / rate;
    let times = sampled::times(contact - lead, end, rate);
    let (mut values, mut names): ([Option<Vec<f64>>; 6], [Option<String>; 6]) = Default::default();
    for (axis, channel, signal) in &signals {
        let offset = reduce::offset_before(signal, contact);
        if offset.is_none() {
            warnings.push(Warning::new(Code::NoBaseline, "The record has under 5 ms before contact, so no offsets were removed. Export more record before the impact."));
        }
        let offset = offset.unwrap_or(0.0);
        let sign = if request.inverted[*axis] { -1.0 } else { 1.0 };
        warnings.extend(
            sampled::doubts(channel, signal, [contact, end], true)
                .map_err(|error| channel.blame(error))?,
        );
        if *axis < 3 {
            warnings.extend(reduce::clipping(
                signal,
                &signal.between(contact, end),
                offset,
            ));
        }
        values[*axis] = Some(
            Sampled::new(signal, offset, sign, Some(MOTION_CLASS), &mut warnings)
                .map_err(|error| channel.blame(error))?
                .at(&times),
        );
        names[*axis] = Some(channel.name.clone());
    }
    warnings.extend(cut_short(&values[..2], rate, end - contact));
    let times = (0..times.len())
        .map(|index| index as f64 / rate - lead)
        .collect();
    Ok(Inputs {
        times,
        values,
        names,
        contact,
        contact_origin,
        open_axes: open_axes.iter().map(|open| open.direction).collect(),
        warnings: sampled::distinct(warnings),
    })
}

fn signal(axis: usize, channel: &Channel, request: &RiskRequest) -> Result<Signal> {
    if axis < 3 {
        return Signal::prepare(channel, &request.sensor);
    }
    let label = request.rate_unit.as_deref().or(channel.unit.as_deref());
    let unit = label
        .and_then(crate::units::Unit::recognize)
        .filter(|unit| unit.dimension == Dimension::ANGULAR_RATE)
        .ok_or_else(|| {
            Error::new(
                format!(
                    "the {} rate is in {}, not in deg/s or rad/s",
                    NAMES[axis],
                    label.map_or("no unit".into(), quoted)
                ),
                Remedy::GiveGyroUnit,
            )
        })?;
    Signal::scaled(channel, unit.size, request.sensor.sample_rate_hz)
}

fn contact(
    request: &RiskRequest,
    first: &Channel,
    horizontal: &[&Signal],
    start: f64,
    warnings: &mut Vec<Warning>,
) -> Result<(f64, Origin)> {
    let stated = first.stated.contact.filter(|time| *time >= start);
    if let Some(known) = request
        .contact
        .map(|time| (time, Origin::Given))
        .or(stated.map(|time| (time, Origin::File)))
    {
        warnings.extend(misplaced(known.0, horizontal));
        return Ok(known);
    }
    let strongest = strongest_onset(horizontal, None).map_err(|error| first.blame(error))?;
    let onset = strongest.ok_or_else(|| {
        Error::new(
            "no impact stands out of the record, so contact cannot be detected",
            Remedy::GiveContact,
        )
    })?;
    if onset.has_rivals && request.end.is_none() {
        warnings.push(Warning::new(
            Code::SeveralImpacts,
            "The record holds a later impact, which counts in the ridedown. Give an end time to leave it out.",
        ));
    }
    Ok((onset.contact.max(start), Origin::Detected))
}

fn strongest_onset(horizontal: &[&Signal], near: Option<f64>) -> Result<Option<Onset>> {
    let onsets = horizontal
        .iter()
        .map(|signal| reduce::onset(signal, near))
        .collect::<Result<Vec<_>>>()?;
    Ok(onsets
        .into_iter()
        .flatten()
        .max_by(|a, b| a.velocity_change.abs().total_cmp(&b.velocity_change.abs())))
}

/// A contact time that was not detected, against where the signal shows the impact.
fn misplaced(contact: f64, horizontal: &[&Signal]) -> Option<Warning> {
    let (code, onset) = match strongest_onset(horizontal, Some(contact)).ok()? {
        Some(onset) if contact <= onset.contact + LATEST => return None,
        Some(onset) => (Code::LateContact, onset),
        None => (Code::TimeZero, strongest_onset(horizontal, None).ok()??),
    };
    let message = format!(
        "The contact time is {} s, but the impact starts at {} s, and every value depends on it. Give it on the recording's own clock.",
        fixed(contact, 4),
        fixed(onset.contact, 4)
    );
    Some(Warning::new(code, message))
}

/// The vehicle is still being slowed where the record ends.
fn cut_short(values: &[Option<Vec<f64>>], rate: f64, duration: f64) -> Option<Warning> {
    let width = ((SHORTEST * rate) as usize).max(1);
    let levels = |values: &Vec<f64>| {
        values
            .rchunks_exact(width)
            .map(|part| mean(part).abs())
            .collect::<Vec<_>>()
    };
    let levels: Vec<Vec<f64>> = values.iter().flatten().map(levels).collect();
    let last = levels
        .iter()
        .filter_map(|peaks| peaks.first().copied())
        .fold(0.0, f64::max);
    if last > (0.25 * largest(&levels.concat())).max(2.0 * GRAVITY) {
        let message = format!(
            "The acceleration is still {} at the end, {} after contact, so the values may be too low and the verdicts too kind. Use a longer record, or a later end.",
            in_g(last),
            in_ms(duration)
        );
        Some(Warning::new(Code::RecordEnded, message))
    } else {
        None
    }
}
