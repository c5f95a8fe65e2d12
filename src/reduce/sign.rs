//! Which way the sensor reads.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::text::{normalize, quoted};

/// The sign of a deceleration in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sign {
    /// The signal rises as the bogie slows.
    #[serde(rename = "+")]
    Positive,
    /// The signal falls as the bogie slows.
    #[serde(rename = "-")]
    Negative,
}

impl Sign {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        match normalize(text).trim_start_matches('\'') {
            "+" | "+1" | "1" | "positive" | "pos" | "plus" => Ok(Self::Positive),
            "-" | "−" | "–" | "-1" | "negative" | "neg" | "minus" => Ok(Self::Negative),
            _ => Err(Error::new(
                format!("{} is not a sign", quoted(text)),
                "Write + or -, as a deceleration reads in the file",
            )),
        }
    }

    pub(crate) fn of(value: f64) -> Self {
        if value < 0.0 {
            Self::Negative
        } else {
            Self::Positive
        }
    }

    pub(crate) fn factor(self) -> f64 {
        if self == Self::Positive { 1.0 } else { -1.0 }
    }

    pub(crate) fn word(self) -> &'static str {
        if self == Self::Positive {
            "positive"
        } else {
            "negative"
        }
    }
}
