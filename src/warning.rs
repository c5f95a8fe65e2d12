//! What the user should know about a result, and what that does to its standing.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Remedy, Wording};
use crate::phrase::{Phrase, phrase};
use crate::standing::Standing;
use crate::units::System;

/// The kind of a [`Warning`]. It prints as in the JSON, such as `uncertain-contact`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Code {
    /// The file says that the channel has been filtered before.
    AlreadyFiltered,
    /// The test is not known to lie within its instrument's calibration.
    Calibration,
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
    /// The record may be of a drop test, and that has not been said.
    MaybeDrop,
    /// A review is not used, since something that it rests on has changed, or its test is gone.
    ReviewStale,
    /// A predicted post may bend before the soil gives way.
    MayYield,
    /// A predicted post may break before the soil gives way.
    MayFracture,
    /// One of a test's recorders is faulty, and another is reported.
    RecorderFault,
    /// The video track and the recording show different motions.
    TrackDisagrees,
    /// The speed rests on one measurement that may be far off.
    UnconfirmedSpeed,
    /// The speed is far from the matrix's target.
    OffTarget,
    /// The recording states the id of another test.
    OtherTest,
    /// The bogie moved sideways, or turned.
    OffAxis,
    /// A verdict is withheld, since its test is doubtful and has not been accepted.
    Unsettled,
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// Something that the user should know about a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// Its kind.
    pub code: Code,
    /// The evidence, then the remedy. Quantities are in SI.
    pub message: String,
    /// The best standing that a result with this warning can have.
    #[serde(default, skip_serializing_if = "Standing::is_sound")]
    pub standing: Standing,
    /// The message as words and quantities, if it holds any that depend on the system of units.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parts: Option<Phrase>,
    /// The same for a report, if the message names a flag.
    #[serde(skip)]
    pub(crate) in_print: Option<String>,
}

impl Warning {
    pub(crate) fn new(code: Code, message: impl Into<Phrase>) -> Self {
        let words: Phrase = message.into();
        Self {
            code,
            message: words.plain(System::Si),
            parts: words.has_quantities().then_some(words),
            standing: Standing::Sound,
            in_print: None,
        }
    }

    pub(crate) fn making(self, standing: Standing) -> Self {
        Self { standing, ..self }
    }

    pub(crate) fn doubtful(code: Code, message: impl Into<Phrase>) -> Self {
        Self::new(code, message).making(Standing::Doubtful)
    }

    pub(crate) fn words(&self) -> Phrase {
        self.parts.clone().unwrap_or_else(|| (&self.message).into())
    }

    /// With its code, by which the manual lists it.
    pub(crate) fn told(&self) -> Phrase {
        phrase![self.words(), format!(" [{}]", self.code)]
    }

    /// The first sentence, without its full stop.
    pub(crate) fn evidence(&self) -> Phrase {
        self.words().first_sentence()
    }

    /// `evidence` is a whole sentence.
    pub(crate) fn remedied(code: Code, evidence: &str, remedy: &Remedy, wording: Wording) -> Self {
        let [message, plain] = [wording, Wording::default()]
            .map(|words| format!("{evidence} {}", words.sentence(remedy)));
        Self {
            code,
            standing: Standing::Sound,
            parts: None,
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

/// The worst that any of the warnings makes it.
pub fn standing_of(warnings: &[Warning]) -> Standing {
    let standings = warnings.iter().map(|warning| warning.standing);
    standings.max().unwrap_or_default()
}

/// The warnings that make a result less than sound, the gravest first.
pub fn reasons(warnings: &[Warning]) -> Vec<&Warning> {
    let mut reasons: Vec<&Warning> = warnings.iter().collect();
    reasons.retain(|warning| !warning.standing.is_sound());
    reasons.sort_by_key(|warning| std::cmp::Reverse(warning.standing));
    reasons
}
