//! Values and flags that several commands share. A quantity is always typed with its unit.

use std::path::Path;

use crate::error::{Error, Result};
use crate::reduce::Setup;
use crate::series::Settings;
use crate::units::{Kind, Quantity, System, Unit};

/// A quantity in SI, and the system that it was typed in.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    pub si: f64,
    pub system: Option<System>,
}

fn typed(text: &str, convert: impl Fn(&Quantity) -> Result<f64>) -> Result<Typed> {
    let quantity = Quantity::typed(text)?;
    Ok(Typed {
        si: convert(&quantity)?,
        system: quantity.system(),
    })
}

pub fn positive(kind: Kind) -> impl Fn(&str) -> Result<Typed> + Clone {
    move |text| typed(text, |quantity| quantity.positive(kind))
}

pub fn signed(kind: Kind) -> impl Fn(&str) -> Result<Typed> + Clone {
    move |text| typed(text, |quantity| quantity.to(kind))
}

pub fn si(value: Option<Typed>) -> Option<f64> {
    value.map(|typed| typed.si)
}

pub fn class(text: &str) -> Result<f64> {
    let number = text
        .trim()
        .to_lowercase()
        .trim_start_matches("cfc")
        .trim()
        .parse::<f64>()
        .ok();
    number
        .filter(|class| (0.1..=1e6).contains(class))
        .ok_or_else(|| {
            Error::new(
                "this is not a channel frequency class",
                "Give one such as 60, 180, 600 or 1000",
            )
        })
}

pub fn unit(text: &str) -> Result<String> {
    Unit::parse(text).map(|_| text.to_string())
}

/// Those of a file in the form of `series.toml`, or the defaults.
pub fn settings(file: Option<&Path>) -> Result<Settings> {
    file.map_or(Ok(Settings::default()), Settings::from_file)
}

/// What a recording may leave open.
#[derive(clap::Args)]
#[command(next_help_heading = "Where the file leaves it open")]
pub struct Sensor {
    /// The channel's unit, such as g, m/s^2, V or counts
    #[arg(long, value_name = "U", value_parser = unit)]
    unit: Option<String>,
    /// For a file with no time column, such as 10kHz
    #[arg(long, value_name = "R", value_parser = positive(Kind::Frequency))]
    sample_rate: Option<Typed>,
    /// For a channel in volts or counts, such as "10 mV/g"
    #[arg(long, value_name = "S", value_parser = Quantity::typed, allow_hyphen_values = true)]
    sensitivity: Option<Quantity>,
}

impl Sensor {
    pub fn setup(&self) -> Setup {
        Setup {
            unit: self.unit.clone(),
            sample_rate_hz: si(self.sample_rate),
            sensitivity: self.sensitivity.clone(),
            ..Setup::default()
        }
    }
}
