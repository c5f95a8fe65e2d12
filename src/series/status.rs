//! What became of a test, in the words that labs use.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Remedy, Result};
use crate::text::{normalize, quoted, suggest};

/// What became of a test. Only one that is `Ok` counts in groups, pairs and trends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It has results, from a recording or from the matrix.
    #[default]
    Ok,
    /// The post yielded, so the force is not the soil's.
    Yielded,
    /// The post broke.
    Fractured,
    /// The lab has set it aside.
    Excluded,
    /// It was planned, and has not been run.
    #[serde(rename = "not run")]
    NotRun,
    /// It was run, and the recording was lost.
    #[serde(rename = "no data")]
    NoData,
    /// Its row or its recording cannot be used. A matrix cannot give this status.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.word())
    }
}

/// "Failed" is in none: it may be said of the post, of the recorder, or of a criterion.
#[rustfmt::skip]
const EVERYDAY_WORDS: [(Status, &[&str]); 6] = [
    (Status::Ok, &["", "okay", "complete", "completed", "done", "finished", "good", "valid", "tested", "run",
        "successful", "success", "accepted", "pass", "passed", "yes", "✓", "✔"]),
    (Status::Yielded, &["yield", "post yielded", "post yield", "bent", "post bent", "plastic hinge"]),
    (Status::Fractured, &["fracture", "post fractured", "post fracture", "broke", "broken", "post broke", "snapped", "ruptured"]),
    (Status::Excluded, &["exclude", "invalid", "not valid", "void", "voided", "bad", "rejected", "omit", "omitted",
        "discarded", "aborted", "do not use", "not used"]),
    (Status::NotRun, &["planned", "pending", "scheduled", "tbd", "to do", "todo", "not tested", "untested",
        "not yet run", "not done", "not conducted", "cancelled", "canceled", "postponed", "skipped"]),
    (Status::NoData, &["lost", "data lost", "lost data", "missing", "no record", "no recording", "not recorded",
        "no trigger", "did not trigger"]),
];

impl Status {
    /// Whether or not its post held.
    pub(crate) fn is_of_a_completed_test(self) -> bool {
        matches!(self, Self::Ok | Self::Yielded | Self::Fractured)
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Yielded => "yielded",
            Self::Fractured => "fractured",
            Self::Excluded => "excluded",
            Self::NotRun => "not run",
            Self::NoData => "no data",
            Self::Failed => "failed",
        }
    }

    /// `None` for words that are no known status, nor a slip for one.
    pub(super) fn parse(text: &str) -> Result<Option<Self>> {
        let word = normalize(&text.replace(['-', '–', '—', '.', '!'], " "));
        for (status, others) in EVERYDAY_WORDS {
            if status.word() == word || others.contains(&word.as_str()) {
                return Ok(Some(status));
            }
        }
        match suggest::closest(text, EVERYDAY_WORDS.map(|(status, _)| status.word())) {
            Some(likely) => Err(Error::new(
                format!("{} is not a status", quoted(text)),
                Remedy::DidYouMean(quoted(likely)),
            )),
            None => Ok(None),
        }
    }
}
