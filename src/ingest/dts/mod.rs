//! DTS SLICEWare and DataPRO native files: a `.dts` set-up in XML, and a binary `.chn` for each channel.

mod chn;
mod setup;

use std::path::{Path, PathBuf};

use super::channel::{Channel, Clock};
use super::source::{self, Files, Source};
use super::{Recording, iso_mme};
use crate::error::{Error, Result};
use crate::signal::grid::Grid;
use crate::text::count;
use crate::text::number::significant;
use crate::warning::{Code, Warning};
use chn::Chn;
use setup::DtsChannel;

pub use chn::is_channel;
pub use setup::is_setup;

const FORMAT: &str = "DTS";

/// The test's name and the number in `<test>.<number>.chn`.
fn channel_number(path: &Path) -> Option<(String, usize)> {
    if source::extension(path) != "chn" {
        return None;
    }
    let base = source::base(path);
    let (test, number) = base.rsplit_once('.')?;
    Some((test.into(), number.parse().ok()?))
}

pub fn read_all(setup: &Source, files: &Files) -> Result<Recording> {
    let sensors = setup::sensors(&setup.text().text)?;
    let numbered = |path: PathBuf| {
        channel_number(&path)
            .filter(|(test, _)| *test == source::base(&setup.path))
            .map(|(_, number)| (number, path))
    };
    let mut parts: Vec<(usize, PathBuf)> = source::siblings(&setup.path)
        .into_iter()
        .filter_map(numbered)
        .collect();
    parts.sort();
    if parts.is_empty() {
        return Err(Error::new(
            format!(
                "it sets up {}, but no channel file lies beside it",
                count(sensors.len(), "channel")
            ),
            "Put the files named like it, but ending in .0.chn, .1.chn and so on, in the same folder",
        ));
    }
    let channels = parts.iter().map(|(number, path)| {
        channel(&files.open(path)?, *number, &sensors).map_err(|error| error.in_file(path))
    });
    let mut recording = Recording::new(FORMAT, channels.collect::<Result<_>>()?);
    if parts.len() < sensors.len() {
        recording.notes.push(format!(
            "Of the {} channels that are set up, {} have a file here.",
            sensors.len(),
            parts.len()
        ));
    }
    Ok(recording)
}

/// The counts alone do not tell polarity or excitation, so the set-up is needed.
pub fn read_one(part: &Source, files: &Files) -> Result<Recording> {
    let missing = || {
        Error::new(
            "this DTS channel cannot be scaled without its .dts file",
            "Keep it as <test>.<number>.chn, beside <test>.dts",
        )
    };
    let (test, number) = channel_number(&part.path).ok_or_else(missing)?;
    let setup = source::siblings(&part.path)
        .into_iter()
        .find(|path| source::plain_name(path) == format!("{test}.dts"))
        .ok_or_else(missing)?;
    let sensors =
        setup::sensors(&files.open(&setup)?.text().text).map_err(|error| error.in_file(&setup))?;
    Ok(Recording::new(
        FORMAT,
        vec![channel(part, number, &sensors)?],
    ))
}

fn channel(part: &Source, number: usize, sensors: &[DtsChannel]) -> Result<Channel> {
    let chn = Chn::parse(&part.bytes)?;
    let (sensor, rival) = sensor_of(&chn, number, sensors)?;
    let (zero, zero_kind) = match sensor.text("ZeroMethod") {
        "UsePreCalZero" => (chn.pre_test_zero, "the level before the test"),
        "AverageOverTime" => (chn.data_zero, "the average over the zero window"),
        _ => (0, "no zero method"),
    };
    let (excitation, excitation_text) = excitation(sensor)?;
    let sign = if sensor.is("IsInverted") { -1.0 } else { 1.0 };
    let scale = sign * chn.millivolts_per_count / chn.sensitivity / excitation;
    let initial = sensor.number("InitialEu").unwrap_or(0.0);
    if !scale.is_normal() {
        return Err(Error::new(
            "its scale factor or sensitivity is zero or missing",
            "Correct the sensor's calibration, and download the test again",
        ));
    }
    if !matches!(
        sensor.text("LinearizationFormula").split(['_', ',']).next(),
        Some("" | "False")
    ) {
        return Err(Error::new(
            "its sensor has a linearization formula, which bogie does not apply",
            "Name another channel's .chn file, or export the test as CSV",
        ));
    }
    let name = ["Description", "ChannelDescriptionString"]
        .iter()
        .map(|key| sensor.text(key))
        .find(|name| !name.is_empty());
    let first_sample =
        sensor.number("StartRecordSampleNumber").unwrap_or(0.0) - chn.trigger.unwrap_or(0.0);
    let mut channel = Channel {
        name: name.map_or(format!("channel {number}"), String::from),
        aliases: vec![
            number.to_string(),
            format!("channel {number}"),
            chn.iso_code.clone(),
            sensor.text("SerialNumber").into(),
        ],
        unit: [sensor.text("Eu"), &chn.unit]
            .into_iter()
            .find(|unit| !unit.is_empty())
            .map(String::from),
        values: chn
            .counts
            .iter()
            .map(|count| (count - f64::from(zero)) * scale + initial)
            .collect(),
        clock: Clock::Even(Grid {
            start: first_sample / chn.rate,
            rate: chn.rate,
        }),
        role: iso_mme::role(&chn.iso_code),
        file: Some(part.path.clone()),
        ..Channel::default()
    };
    let inverted = if sign < 0.0 { "; inverted" } else { "" };
    let trigger = if chn.trigger.is_some() {
        "; time zero is the trigger"
    } else {
        ""
    };
    channel.notes.push(format!(
        "Zero {zero} counts ({zero_kind}); {excitation_text}{inverted}{trigger}."
    ));
    channel.warnings.extend(rival.map(|rival| {
        let message = format!("By the display order this file would be {}, whose sensitivity is the same. Check the channel against a CSV export.", crate::text::quoted(rival.text("Description")));
        Warning::new(Code::DoubtfulChannel, message)
    }));
    if chn.stated_count > chn.counts.len() as u64 {
        let message = format!(
            "The channel file states {} samples but holds {}. Copy it again.",
            chn.stated_count,
            chn.counts.len()
        );
        channel.warnings.push(Warning::new(Code::CutLine, message));
    }
    Ok(channel)
}

/// Files are numbered in the set-up's order, or in its display order; the sensitivity tells which.
/// If it fits both, the second sensor is given too.
fn sensor_of<'a>(
    chn: &Chn,
    number: usize,
    sensors: &'a [DtsChannel],
) -> Result<(&'a DtsChannel, Option<&'a DtsChannel>)> {
    let mut displayed: Vec<&DtsChannel> = sensors.iter().collect();
    displayed.sort_by_key(|sensor| {
        sensor
            .number("AbsoluteDisplayOrder")
            .map(|order| order as i64)
    });
    let agrees = |sensor: &&DtsChannel| {
        sensor
            .number("Sensitivity")
            .is_none_or(|stated| (stated - chn.sensitivity).abs() <= 1e-4 * stated.abs())
    };
    let mut fitting = [sensors.get(number), displayed.get(number).copied()]
        .into_iter()
        .flatten()
        .filter(agrees);
    fitting
        .next()
        .map(|first| (first, fitting.find(|other| !std::ptr::eq(first, *other))))
        .ok_or_else(|| {
            let cause = format!(
                "the .dts file has no channel {number} with its sensitivity of {}",
                significant(chn.sensitivity, 6)
            );
            Error::new(
                cause,
                "Check that the files are of one test, or export it as CSV",
            )
        })
}

fn excitation(sensor: &DtsChannel) -> Result<(f64, String)> {
    if !sensor.is("ProportionalToExcitation") {
        return Ok((1.0, "not proportional to excitation".into()));
    }
    let voltage = |(key, kind): (&str, &str)| {
        sensor
            .number(key)
            .filter(|volts| *volts > 0.0)
            .map(|volts| {
                (
                    volts,
                    format!("{kind} excitation {} V", significant(volts, 5)),
                )
            })
    };
    [("FactoryExcitationVoltage", "factory"), ("MeasuredExcitationVoltage", "measured")]
        .into_iter()
        .find_map(voltage)
        .ok_or_else(|| {
            Error::new(
                "its sensitivity is per volt of excitation, but the .dts file gives no excitation voltage",
                "Export the test as CSV",
            )
        })
}
