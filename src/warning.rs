//! Doubts about a result that do not stop it from being given.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Remedy, Wording};

/// The kind of a [`Warning`]. It prints as in the JSON, such as `uncertain-contact`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Code {
    /// The file says that the channel has been filtered before.
    AlreadyFiltered,
    /// The signal reached the end of its range.
    Clipped,
    /// The contact switch cannot be used, or disagrees with the signal.
    ContactSwitch,
    /// The file ends in the middle of its data.
    CutLine,
    /// The file marks the channel as faulty or doubtful.
    DoubtfulChannel,
    /// Samples are missing or stuck.
    Dropout,
    /// A result is beyond what such a test can give.
    Implausible,
    /// The signal rises before the given contact.
    LateContact,
    /// The rate is below what the filter's class should have.
    LowSampleRate,
    /// Something in the test matrix is doubtful.
    Matrix,
    /// The record has too little before contact to show its offset.
    NoBaseline,
    /// No impact stands out at the given contact.
    NoImpact,
    /// Something that was asked for could not be done.
    NotDone,
    /// The given offset is not what the record shows.
    OffsetMismatch,
    /// Most of what a validation compares is quiet.
    QuietOverlap,
    /// The record ends during the test.
    RecordEnded,
    /// Two recorders of one test give different results.
    RecordersDisagree,
    /// Samples were interpolated onto another clock.
    Resampled,
    /// The level before contact is not steady.
    RestlessBaseline,
    /// The record holds more than one impact.
    SeveralImpacts,
    /// The pulse is so short that the filter distorts it.
    ShortPulse,
    /// The speed trap and the given speed disagree.
    SpeedMismatch,
    /// Time zero, or a stated contact, is not where the impact starts.
    TimeZero,
    /// Contact may as well be at another time.
    UncertainContact,
    /// The end may as well be at another time.
    UncertainEnd,
    /// A given unit or rate replaced the file's own.
    UnitOverridden,
    /// The header does not match the columns.
    UnmatchedNames,
    /// The level after the test is not the level before it.
    ZeroShift,
    /// One recording is used for two tests.
    SameRecording,
    /// A station is so near contact that the filter decides its force.
    EarlyStation,
    /// A recording or a matrix outside `raw/` is new, or differs from its copy.
    OutsideRaw,
    /// A file that bogie did not write, or that was edited, was renamed to make way.
    SetAside,
    /// The workspace holds no test.
    NoTests,
    /// An axis is missing, although the recording has an accelerometer that could be it.
    MissingAxis,
    /// A review is not used, since its recording has changed or its test is gone.
    ReviewStale,
    /// A predicted post may bend before the soil gives way.
    MayYield,
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// A doubt about a result that does not stop it from being given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// Its kind.
    pub code: Code,
    /// The evidence, then the remedy.
    pub message: String,
    /// The same for a report, if the message names a flag.
    #[serde(skip)]
    pub(crate) in_print: Option<String>,
}

impl Warning {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            in_print: None,
        }
    }

    /// `evidence` is a whole sentence.
    pub(crate) fn remedied(code: Code, evidence: &str, remedy: &Remedy, wording: Wording) -> Self {
        let [message, plain] =
            [wording, Wording::default()].map(|own| format!("{evidence} {}", own.sentence(remedy)));
        Self {
            code,
            in_print: Some(plain).filter(|plain| *plain != message),
            message,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} [{}]", self.message, self.code)
    }
}
