//! From a channel's own unit to m/s².

use crate::error::{Error, Remedy, Result};
use crate::ingest::Channel;
use crate::reduce::setup::Setup;
use crate::text::quoted;
use crate::units::{Dimension, Quantity, Unit};
use crate::warning::{Code, Warning};

pub struct ChannelScale {
    /// m/s² for each unit of the channel.
    pub factor: f64,
    pub unit: String,
    pub warning: Option<Warning>,
}

pub fn to_acceleration(channel: &Channel, setup: &Setup) -> Result<ChannelScale> {
    let label = setup.unit.as_deref().or(channel.unit.as_deref());
    let Some(label) = label.or_else(|| setup.sensitivity.as_ref().and_then(implied_unit)) else {
        let remedy = if setup.sensitivity.is_some() {
            Remedy::GiveVoltageUnit
        } else {
            Remedy::GiveUnit { likely: None }
        };
        return Err(Error::new("the file does not state its unit", remedy));
    };
    let unit = Unit::parse(label).map_err(|error| match setup.unit {
        Some(_) => error,
        None => Error::new(
            error.cause(),
            Remedy::GiveUnit {
                likely: error.likely_name().map(String::from),
            },
        ),
    })?;
    let factor = match (unit.dimension, &setup.sensitivity) {
        (Dimension::ACCELERATION, None) => unit.size,
        (Dimension::ACCELERATION, Some(_)) => {
            return Err(Error::new(
                format!("a sensitivity was given, but the channel is already in {label}"),
                "Leave the sensitivity out, or give the channel's true unit (V, mV or counts)",
            ));
        }
        (Dimension::VOLTAGE | Dimension::COUNT, Some(sensitivity)) => {
            with_sensitivity(unit, label, sensitivity)?
        }
        (Dimension::VOLTAGE | Dimension::COUNT, None) => {
            let example = if unit.dimension == Dimension::COUNT {
                "\"13.1 counts/g\""
            } else {
                "\"10 mV/g\""
            };
            return Err(Error::new(
                format!("it is in {label}, not in a unit of acceleration"),
                Remedy::GiveSensitivity { example },
            ));
        }
        _ => {
            let remedy = if label.eq_ignore_ascii_case("kg") {
                "If it means thousands of g, give the unit as kilo-g".into()
            } else {
                Remedy::NameAccelerometer
            };
            return Err(Error::new(
                format!("{} is not a unit of acceleration", quoted(label)),
                remedy,
            ));
        }
    };
    let differs = |stated: Unit| {
        stated.dimension != unit.dimension || (stated.size / unit.size - 1.0).abs() > 1e-9
    };
    let warning = channel.known_unit().filter(|stated| differs(*stated)).and(channel.unit.as_deref()).map(|stated| {
        let message = format!(
            "The file says that {} is in {stated}; it was read in {label}, as given. Check which is right.",
            quoted(&channel.name)
        );
        Warning::new(Code::UnitOverridden, message)
    });
    Ok(ChannelScale {
        factor,
        unit: label.to_string(),
        warning,
    })
}

/// Counts have one size; volts may be V or mV, so a sensitivity does not settle them.
fn implied_unit(sensitivity: &Quantity) -> Option<&'static str> {
    let dimension = sensitivity.unit.dimension;
    if ![
        Dimension::COUNT / Dimension::ACCELERATION,
        Dimension::ACCELERATION / Dimension::COUNT,
    ]
    .contains(&dimension)
    {
        return None;
    }
    Some("counts")
}

fn with_sensitivity(unit: Unit, label: &str, sensitivity: &Quantity) -> Result<f64> {
    let factor = match sensitivity.unit.dimension {
        dimension if dimension == unit.dimension / Dimension::ACCELERATION => {
            unit.size / sensitivity.si()
        }
        dimension if dimension == Dimension::ACCELERATION / unit.dimension => {
            unit.size * sensitivity.si()
        }
        _ => f64::NAN,
    };
    if (1e-12..1e12).contains(&factor.abs()) {
        return Ok(factor);
    }
    Err(Error::new(
        format!(
            "a sensitivity of {} {} cannot turn {label} into an acceleration",
            sensitivity.number, sensitivity.label
        ),
        format!("Give it in {label}/g or g/{label}, and not as zero"),
    ))
}
