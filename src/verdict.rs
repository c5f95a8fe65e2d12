//! The outcome of setting a value against its limit.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The words are public interface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Within a tighter limit too, which the standard prefers.
    Preferred,
    Pass,
    /// It passes by one reading of the evidence, and not by another.
    Uncertain,
    /// Nothing fails, but something could not be judged.
    #[default]
    Incomplete,
    Fail,
    /// The record does not give the value.
    #[serde(rename = "not available")]
    NotAvailable,
    /// The test does not cover the range that is judged.
    #[serde(rename = "not assessable")]
    NotAssessable,
    /// The value is given for information.
    #[serde(rename = "")]
    NoLimit,
}

impl Verdict {
    pub fn pass_if(holds: bool) -> Self {
        if holds { Self::Pass } else { Self::Fail }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}
