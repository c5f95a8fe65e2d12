//! Doubts about a result that do not stop it from being given.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The codes are public interface; `docs/warnings.md` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Code {
    AlreadyFiltered,
    Clipped,
    ContactSwitch,
    CutLine,
    DoubtfulChannel,
    Dropout,
    Implausible,
    LateContact,
    LowSampleRate,
    Matrix,
    NoBaseline,
    NoImpact,
    NotDone,
    OffsetMismatch,
    QuietOverlap,
    RecordEnded,
    RecordersDisagree,
    Resampled,
    RestlessBaseline,
    SeveralImpacts,
    ShortPulse,
    SpeedMismatch,
    TimeZero,
    UncertainContact,
    UncertainEnd,
    UnitOverridden,
    UnmatchedNames,
    ZeroShift,
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    pub code: Code,
    /// The evidence, then the remedy.
    pub message: String,
}

impl Warning {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} [{}]", self.message, self.code)
    }
}
