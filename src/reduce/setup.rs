//! What the user says about a test. Whatever is left open is taken from the file, or detected.

use serde::{Deserialize, Serialize};

use super::uncertainty::Tolerances;
use crate::error::{Error, Result};
use crate::text::{normalize, quoted};
use crate::units::{INCH, Quantity};

pub const DEFAULT_STATIONS: [f64; 4] = [5.0 * INCH, 10.0 * INCH, 15.0 * INCH, 20.0 * INCH];

/// All in SI; times are on the recording's own clock.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Setup {
    pub mass: Option<f64>,
    pub speed: Option<f64>,
    pub channel: Option<String>,
    pub unit: Option<String>,
    pub sample_rate: Option<f64>,
    pub sensitivity: Option<Quantity>,
    pub sign: Option<Sign>,
    /// In the file's own sign.
    pub offset: Option<f64>,
    pub contact: Option<f64>,
    /// A switch that changes state at contact. A given contact time wins over it.
    pub contact_channel: Option<String>,
    pub end: Option<f64>,
    /// The end, as a time since contact.
    pub duration: Option<f64>,
    pub trap_channel: Option<String>,
    pub trap_spacing: Option<f64>,
    pub method: Method,
    pub stations: Vec<f64>,
    pub tolerances: Tolerances,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Force from CFC 60 and motion from CFC 180, integrated from 20 ms before contact
    #[default]
    J211,
    /// CFC 60 for everything, integrated from contact, as in older reports
    Worksheet,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::J211 => "j211",
            Self::Worksheet => "worksheet",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::J211 => Self::Worksheet,
            Self::Worksheet => Self::J211,
        }
    }
}

/// The sign of a deceleration in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sign {
    #[serde(rename = "+")]
    Positive,
    #[serde(rename = "-")]
    Negative,
}

impl Sign {
    pub fn parse(text: &str) -> Result<Self> {
        match normalize(text).trim_start_matches('\'') {
            "+" | "+1" | "1" | "positive" | "pos" | "plus" => Ok(Self::Positive),
            "-" | "−" | "–" | "-1" | "negative" | "neg" | "minus" => Ok(Self::Negative),
            _ => Err(Error::new(
                format!("{} is not a sign", quoted(text)),
                "Write + or -, as a deceleration reads in the file",
            )),
        }
    }

    pub fn of(value: f64) -> Self {
        if value < 0.0 {
            Self::Negative
        } else {
            Self::Positive
        }
    }

    pub fn factor(self) -> f64 {
        if self == Self::Positive { 1.0 } else { -1.0 }
    }

    pub fn word(self) -> &'static str {
        if self == Self::Positive {
            "positive"
        } else {
            "negative"
        }
    }
}
