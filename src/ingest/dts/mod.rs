//! DTS SLICEWare and DataPRO native files: a `.dts` set-up in XML, and a binary `.chn` for each channel.

mod chn;
mod parts;
mod setup;

use super::channel::Stated;
use super::channel::{Channel, Clock};
use super::source::{Files, Source};
use super::{Recording, iso_code};
use crate::error::{Error, Result};
use crate::signal::grid::Grid;
use crate::standing::MATERIAL;
use crate::text::count;
use crate::text::number::significant;
use crate::warning::{Code, Warning};
use chn::Chn;
use parts::ChannelFile;
use setup::DtsChannel;

pub use chn::is_channel;
pub use parts::of_same_test;
pub use setup::is_setup;

const FORMAT: &str = "DTS";

pub fn read_all(setup: &Source, files: &Files) -> Result<Recording> {
    let sensors = setup::sensors(&setup.text())?;
    let parts = parts::of_setup(&setup.path, sensors.len());
    if parts.is_empty() {
        return Err(Error::new(
            format!(
                "it sets up {}, but no channel file lies beside it",
                count(sensors.len(), "channel")
            ),
            "Put its .chn files in the same folder, with no other test's",
        ));
    }
    let mut recording = Recording::new(FORMAT, Vec::new());
    recording.test_id = sensors
        .first()
        .map(|first| first.text(setup::TEST_ID).into());
    for part in &parts {
        // Until the file is read, its sensor is taken to be the one at its place in the set-up.
        recording.add(describe(part, sensors.get(part.number)), |channel| {
            fill(channel, &files.open(&part.path)?, part, &sensors)
        });
    }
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
pub fn read_one(source: &Source, files: &Files) -> Result<Recording> {
    let is_this = |part: &ChannelFile| part.path.file_name() == source.path.file_name();
    for setup in parts::setups_beside(&source.path) {
        if !parts::of_setup(&setup, 0).iter().any(is_this) {
            continue;
        }
        let sensors =
            setup::sensors(&files.open(&setup)?.text()).map_err(|error| error.in_file(&setup))?;
        if let Some(part) = parts::of_setup(&setup, sensors.len())
            .into_iter()
            .find(is_this)
        {
            let mut channel = Channel::default();
            fill(&mut channel, source, &part, &sensors)?;
            return Ok(Recording::new(FORMAT, vec![channel]));
        }
    }
    Err(Error::new(
        "this DTS channel cannot be scaled without its .dts file",
        "Keep it as <test>.<number>.chn, beside <test>.dts",
    ))
}

/// DTS writes m/s² as `msec2`, which anywhere else would be a time squared.
pub fn unit(written: &str) -> String {
    let is_acceleration = ["msec2", "msec^2", "msec²"].contains(&written.to_lowercase().as_str());
    if is_acceleration { "m/s^2" } else { written }.to_string()
}

/// What the set-up says of a channel.
fn describe(part: &ChannelFile, sensor: Option<&DtsChannel>) -> Channel {
    let text = |key: &str| Some(sensor?.text(key)).filter(|text| !text.is_empty());
    let by_number = format!("channel {}", part.number);
    let name = text("Description").or(text("ChannelDescriptionString"));
    let code = text("IsoCode").or(text("ISOCode")).unwrap_or("");
    Channel {
        name: name.unwrap_or(&by_number).into(),
        aliases: vec![
            part.number.to_string(),
            by_number,
            text("SerialNumber").unwrap_or("").into(),
            code.into(),
        ],
        stated: Stated {
            serials: text("SerialNumber").map(String::from).into_iter().collect(),
            ..Stated::default()
        },
        unit: text("Eu").map(unit),
        sensing: iso_code::sensing(code),
        file: Some(part.path.clone()),
        ..Channel::default()
    }
}

fn fill(
    channel: &mut Channel,
    source: &Source,
    part: &ChannelFile,
    sensors: &[DtsChannel],
) -> Result<()> {
    let chn = Chn::parse(&source.bytes)?;
    let (sensor, rival) = sensor_of(&chn, part.number, sensors)?;
    *channel = describe(part, Some(sensor));
    if channel.unit.is_none() && !chn.unit.is_empty() {
        channel.unit = Some(unit(&chn.unit));
    }
    let coded = iso_code::sensing(&chn.iso_code);
    if coded.measurand.is_some() || coded.direction.is_some() {
        channel.sensing = coded;
    }
    channel.aliases.push(chn.iso_code.clone());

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
            "Export the test as CSV, if you need this channel",
        ));
    }
    let first_sample =
        sensor.number("StartRecordSampleNumber").unwrap_or(0.0) - chn.trigger.unwrap_or(0.0);
    let scaled = |count: &f64| (count - f64::from(zero)) * scale + initial;
    channel.values = chn.counts.iter().map(scaled).collect();
    channel.clock = Clock::Even(Grid {
        start: first_sample / chn.rate,
        rate: chn.rate,
    });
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
        Warning::doubtful(Code::DoubtfulChannel, message)
    }));
    channel
        .warnings
        .extend(other_excitation(sensor, excitation));
    if chn.stated_count > chn.counts.len() as u64 {
        let message = format!(
            "The channel file states {} samples but holds {}. Copy it again.",
            chn.stated_count,
            chn.counts.len()
        );
        channel.warnings.push(Warning::new(Code::CutLine, message));
    }
    Ok(())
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

/// Programs differ on which voltage scales a channel, so the two must agree.
fn other_excitation(sensor: &DtsChannel, used: f64) -> Option<Warning> {
    let measured = sensor
        .number("MeasuredExcitationVoltage")
        .filter(|volts| *volts > 0.0 && sensor.is("ProportionalToExcitation"))?;
    let message = format!(
        "The channel was scaled by its factory excitation of {} V, but {} V was measured. Check it against a CSV export, and accept the test or use that export.",
        significant(used, 4),
        significant(measured, 4)
    );
    ((used / measured - 1.0).abs() > MATERIAL)
        .then(|| Warning::doubtful(Code::DoubtfulChannel, message))
}

fn excitation(sensor: &DtsChannel) -> Result<(f64, String)> {
    if !sensor.is("ProportionalToExcitation") {
        return Ok((1.0, "not proportional to excitation".into()));
    }
    // The nominal voltage is written as Volt5 or Volt2_5.
    let nominal = sensor
        .text("ExcitationVoltage")
        .strip_prefix("Volt")
        .and_then(|volts| volts.replace('_', ".").parse().ok());
    let voltages = [
        ("factory", sensor.number("FactoryExcitationVoltage")),
        ("measured", sensor.number("MeasuredExcitationVoltage")),
        ("none measured, so nominal", nominal),
    ];
    for (kind, volts) in voltages {
        if let Some(volts) = volts.filter(|volts| *volts > 0.0) {
            return Ok((
                volts,
                format!("{kind} excitation {} V", significant(volts, 5)),
            ));
        }
    }
    Err(Error::new(
        "its sensitivity is per volt of excitation, but the .dts file gives no excitation voltage",
        "Export the test as CSV",
    ))
}
