//! The bogie's mass and its speed at contact: given, from the speed trap, or as the file states.

use super::{Origin, Setup, trap};
use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Recording};
use crate::text::number::significant;
use crate::warning::{Code, Warning};

/// A stated value within this share of the one used is the same value, rounded.
const ROUNDING: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Bogie {
    pub mass: f64,
    pub mass_origin: Origin,
    pub speed: f64,
    pub speed_origin: Origin,
    pub trap_speed: Option<f64>,
}

/// Where a speed trap's channel is looked for.
#[derive(Clone, Copy)]
pub enum TrapSource<'a> {
    /// Beside the accelerometer, on the same clock.
    Shared {
        recording: &'a Recording,
        contact: f64,
    },
    OwnFile(&'a Recording),
}

impl Bogie {
    pub fn new(
        channel: &Channel,
        trap: TrapSource<'_>,
        setup: &Setup,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (mass, mass_origin) = match (setup.mass_kg, channel.stated.mass) {
            (Some(mass), _) => (mass, Origin::Given),
            (None, Some(mass)) => (mass, Origin::File),
            (None, None) => {
                return Err(Error::usage(
                    "the bogie's mass is not known",
                    Remedy::GiveMass,
                ));
            }
        };
        let trap_speed = trap_speed(trap, setup, warnings)?;
        let (speed, speed_origin) = match (setup.speed_m_s, trap_speed, channel.stated.speed) {
            (Some(speed), _, _) => (speed, Origin::Given),
            (None, Some(speed), _) => (speed, Origin::Trap),
            (None, None, Some(speed)) => (speed, Origin::File),
            (None, None, None) => {
                return Err(Error::usage(
                    "the impact speed is not known",
                    Remedy::GiveSpeed,
                ));
            }
        };
        Ok(Self {
            mass,
            mass_origin,
            speed,
            speed_origin,
            trap_speed,
        })
    }

    /// A note for each value that the file states otherwise.
    pub fn overruled(&self, channel: &Channel) -> Vec<String> {
        let notes = [
            overruled("mass", "kg", channel.stated.mass, self.mass),
            overruled("speed", "m/s", channel.stated.speed, self.speed),
        ];
        notes.into_iter().flatten().collect()
    }
}

fn overruled(what: &str, unit: &str, stated: Option<f64>, used: f64) -> Option<String> {
    let stated = stated?;
    if (stated / used - 1.0).abs() <= ROUNDING {
        return None;
    }
    Some(format!(
        "The file states a {what} of {} {unit}; {} {unit} was used instead.",
        significant(stated, 4),
        significant(used, 4)
    ))
}

fn trap_speed(
    source: TrapSource<'_>,
    setup: &Setup,
    warnings: &mut Vec<Warning>,
) -> Result<Option<f64>> {
    let mut name = setup.trap_channel.as_deref();
    let (recording, contact) = match source {
        TrapSource::Shared { .. } if name.is_none() => return Ok(None),
        TrapSource::Shared { recording, contact } => (recording, Some(contact)),
        TrapSource::OwnFile(recording) => {
            if let [only] = &recording.channels[..] {
                name = name.or(Some(&only.name));
            }
            (recording, None)
        }
    };
    let (Some(name), Some(spacing)) = (name, setup.trap_spacing_m) else {
        return Err(Error::usage(
            "the speed trap needs both its channel and its spacing",
            "Give the trap channel and the trap spacing",
        ));
    };
    let channel = recording.channel(name)?;
    // A given rate is the accelerometer's; another file keeps its own clock, if it has one.
    let has_own_clock = matches!(source, TrapSource::OwnFile(_)) && channel.timing().is_some();
    let rate = if has_own_clock {
        None
    } else {
        setup.sample_rate_hz
    };
    let speed = channel
        .trace(rate)
        .and_then(|trace| trap::speed(&trace, spacing, contact));
    match speed {
        Ok(speed) => Ok(Some(speed)),
        Err(error) if setup.speed_m_s.is_some() => {
            let message = format!(
                "The given speed could not be checked: {}. Check the trap channel.",
                error.cause()
            );
            warnings.push(Warning::new(Code::SpeedMismatch, message));
            Ok(None)
        }
        Err(error) => Err(channel.blame(error)),
    }
}
